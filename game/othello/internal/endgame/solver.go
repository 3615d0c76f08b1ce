// Package endgame finds the exact value of Othello positions, by Plaat's MTD(f).
//
// Every search has a null window: it asks whether a position is worth more than alpha, and
// answers with a bound. A transposition table of such bounds lets a series of searches
// close in on the value.
package endgame

import (
	"context"
	"math/bits"

	"github.com/evallab/evallab/game/othello/internal/board"
)

const bestScore = board.Squares

// The numbers of empties from which each technique pays for itself.
const (
	orderFrom  = 6
	tableFrom  = 8
	etcFrom    = 12 // enhanced transposition cutoffs
	cancelFrom = 12
)

// Solver keeps its table from one position to the next. Its zero value is ready.
type Solver struct {
	table     table
	cancelled <-chan struct{}
	stopped   bool
	nodes     int
	// children is the memory of the search, for each number of empties.
	children [board.Squares + 1][]child
}

func (s *Solver) begin(ctx context.Context, b board.Board) (empties int) {
	empties = bits.OnesCount64(b.Empty())
	s.cancelled, s.stopped = ctx.Done(), false
	s.table.prepare(empties)
	return empties
}

// Value returns the final score of the mover under perfect play.
func (s *Solver) Value(ctx context.Context, b board.Board) (int, error) {
	empties, guess := s.begin(ctx, b), 0
	if known := s.table.find(b); known != nil {
		guess = min(max(0, int(known.lower)), int(known.upper))
	}
	// Scores are even, so an odd alpha would ask the same as the even one below it.
	lower, upper := -bestScore, bestScore
	for lower < upper && !s.stopped {
		alpha := max(lower, min(guess, upper)-2)
		if guess = s.search(b, b.Moves(), alpha, empties); guess > alpha {
			lower = guess
		} else {
			upper = guess
		}
	}
	return lower, ctx.Err()
}

// FirstMoveWorth returns the lowest square that gets the mover the board's value.
func (s *Solver) FirstMoveWorth(ctx context.Context, b board.Board, value int) (int, error) {
	empties, moves := s.begin(ctx, b), b.Moves()
	for ; moves&(moves-1) != 0; moves &= moves - 1 { // the last move needs no proof
		if after := b.Play(bits.TrailingZeros64(moves)); s.search(after, after.Moves(), -value, empties-1) <= -value {
			break
		}
	}
	return bits.TrailingZeros64(moves), ctx.Err()
}

// Bound returns a lower bound on the value if that is above alpha, and otherwise an upper bound.
func (s *Solver) Bound(b board.Board, alpha int) int {
	empties := bits.OnesCount64(b.Empty())
	if empties == 0 {
		s.nodes++
		return b.Score()
	}
	s.cancelled, s.stopped = nil, false
	if s.table.buckets == nil {
		s.table.prepare(0)
	}
	return s.search(b, b.Moves(), alpha&^1, empties)
}

// Nodes returns the work done since the solver was new or cleared, roughly in positions visited.
func (s *Solver) Nodes() int { return s.nodes }

// Clear makes the solver answer and count as a new one does.
func (s *Solver) Clear() { s.table, s.nodes = table{}, 0 }

// opposite returns the alpha that asks the same question of the opponent.
func opposite(alpha int) int { return -alpha - 2 }

// search returns a lower bound on the value if that is above alpha, which is
// even, and otherwise an upper bound. Once stopped, its result means nothing.
func (s *Solver) search(b board.Board, moves uint64, alpha, empties int) int {
	s.nodes++
	if empties < orderFrom {
		s.nodes += 2 * empties
		return lastFew(b, alpha, empties, oddQuadrants(b.Empty()))
	}

	// Step 1. Pass, or end of the game.
	if moves == 0 {
		if replies := b.Passed().Moves(); replies != 0 {
			return -s.search(b.Passed(), replies, opposite(alpha), empties)
		}
		return b.Score()
	}

	// Step 2. Stability cutoff: the opponent's stable discs cap the value, if alpha is high.
	if alpha >= 2*empties-4 && bestScore-2*bits.OnesCount64(b.Other) <= alpha {
		if ceiling := bestScore - 2*bits.OnesCount64(b.Passed().Stable()); ceiling <= alpha {
			return ceiling
		}
	}

	// Step 3. Transposition table cutoff, or else a move to try first.
	ttMove := noSquare
	if empties >= tableFrom {
		if known := s.table.find(b); known != nil {
			if value, settled := known.cutoff(alpha); settled {
				return value
			}
			ttMove = int(known.square)
		}
		if empties >= cancelFrom && s.isCancelled() {
			return 0
		}
	}

	// Step 4. Enhanced transposition cutoff (ETC): a child's entry may prove the bound.
	children := s.expand(b, moves, ttMove, empties)
	if empties >= etcFrom {
		for i := range children {
			if known := s.table.find(children[i].board); known != nil && -int(known.upper) > alpha {
				return -int(known.upper)
			}
		}
	}

	// Step 5. Search the children, and store the result.
	best, bestSquare := s.searchChildren(children, alpha, empties-1)
	if empties >= tableFrom && !s.stopped {
		s.table.store(b, empties, alpha, best, bestSquare)
	}
	return best
}

// searchChildren goes from the likeliest until one is worth more than alpha.
func (s *Solver) searchChildren(children []child, alpha, empties int) (best, bestSquare int) {
	for best = noMove; len(children) > 0 && best <= alpha; children = children[1:] {
		next := bringBestToFront(children)
		if value := -s.search(next.board, next.moves, opposite(alpha), empties); value > best {
			best, bestSquare = value, int(next.square)
		}
	}
	return best, bestSquare
}

func (s *Solver) isCancelled() bool {
	select {
	case <-s.cancelled:
		s.stopped = true
	default:
	}
	return s.stopped
}

// child is the board after a move.
type child struct {
	board board.Board
	moves uint64
	// cost is low for a move that should refute a line quickly.
	cost, square int32
}

// The parts of a move's cost. Leaving the opponent few replies matters most (fastest-first
// ordering), because it makes for both good moves and small trees.
const (
	replyCost     = 16
	potentialCost = 4
	cornerCost    = -20
	xSquareCost   = 10
	oddRegionCost = -8
	ttMoveCost    = -1 << 20
)

const xSquares = 0x0042000000004200

func (s *Solver) expand(b board.Board, moves uint64, ttMove, empties int) []child {
	children, odd := s.children[empties][:0], oddQuadrants(b.Empty())
	for ; moves != 0; moves &= moves - 1 {
		square, placed := bits.TrailingZeros64(moves), moves&-moves
		after := b.Play(square)
		replies := after.Moves()
		cost := replyCost*(bits.OnesCount64(replies)+bits.OnesCount64(replies&board.Corners)) +
			potentialCost*bits.OnesCount64(after.PotentialMoves())
		if placed&board.Corners != 0 {
			cost += cornerCost
		}
		if placed&xSquares != 0 {
			cost += xSquareCost
		}
		if placed&odd != 0 {
			cost += oddRegionCost
		}
		if square == ttMove {
			cost += ttMoveCost
		}
		children = append(children, child{after, replies, int32(cost), int32(square)})
	}
	s.children[empties] = children
	return children
}

func bringBestToFront(children []child) *child {
	best := 0
	for i := 1; i < len(children); i++ {
		if children[i].cost < children[best].cost {
			best = i
		}
	}
	children[0], children[best] = children[best], children[0]
	return &children[0]
}
