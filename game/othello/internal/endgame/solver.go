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
	"github.com/evallab/evallab/game/othello/internal/endgame/portable"
)

const bestScore = board.Squares

// usualEmpties is what a solver makes room for at once.
const usualEmpties = 14

// Solver keeps its table from one position to the next. Its zero value is ready.
type Solver struct {
	table table
	// children is the memory of the search, for each number of empties.
	children []portable.Children
	// readyFor is the fewest empties for which the memory is too small.
	readyFor  int
	nodes     int
	cancelled <-chan struct{}
	stopped   bool
}

// Nodes returns the work done since the solver was new or cleared, roughly in positions
// visited. It is the same under every kernel.
func (s *Solver) Nodes() int { return s.nodes }

// Clear makes the solver answer and count as a new one does. It touches none of the table's memory.
func (s *Solver) Clear() {
	s.table.reset()
	s.readyFor, s.nodes = 0, 0
}

// Bound returns a lower bound on the value if that is above alpha, and otherwise an upper bound.
// Alpha is from -64 to 63. Up to 14 empties, only a solver's first call allocates.
func (s *Solver) Bound(b board.Board, alpha int) int {
	// Scores are even, so an odd alpha asks the same as the even one below it.
	return s.searchBoard(b, alpha&^1, s.prepare(b, nil))
}

// Value returns the final score of the mover under perfect play.
func (s *Solver) Value(ctx context.Context, b board.Board) (int, error) {
	empties := s.begin(ctx, b)
	lower, upper := -bestScore, bestScore
	for guess := s.firstGuess(b, empties); lower < upper && !s.stopped; {
		alpha := max(lower, min(guess, upper)-2)
		if guess = s.searchBoard(b, alpha, empties); guess > alpha {
			lower = guess
		} else {
			upper = guess
		}
	}
	return lower, ctx.Err()
}

// Result returns the sign of the value.
func (s *Solver) Result(ctx context.Context, b board.Board) (int, error) {
	empties, sign := s.begin(ctx, b), 1
	// Proving the likelier side's win first often spares the second search.
	if s.firstGuess(b, empties) < 0 {
		sign = -1
	}
	for _, side := range [...]int{sign, -sign} {
		if bound := s.searchBoard(b, side-1, empties); bound*side > 0 {
			return side, ctx.Err()
		}
	}
	return 0, ctx.Err()
}

// FirstMoveWorth returns the lowest square that gets the mover at least a value. There must be one.
func (s *Solver) FirstMoveWorth(ctx context.Context, b board.Board, value int) (int, error) {
	empties, moves := s.prepare(b, ctx.Done()), b.Moves()
	for ; moves&(moves-1) != 0 && value > -bestScore; moves &= moves - 1 { // the last move needs no proof
		if s.searchBoard(b.Play(bits.TrailingZeros64(moves)), -value&^1, empties-1) <= -value {
			break
		}
	}
	return bits.TrailingZeros64(moves), ctx.Err()
}

// begin is prepare for a new position, whose entries may replace those of earlier ones.
func (s *Solver) begin(ctx context.Context, b board.Board) (empties int) {
	s.table.age++
	return s.prepare(b, ctx.Done())
}

func (s *Solver) prepare(b board.Board, cancelled <-chan struct{}) (empties int) {
	s.cancelled, s.stopped = cancelled, false
	if empties = bits.OnesCount64(b.Empty()); empties >= s.readyFor {
		s.grow(max(empties, usualEmpties))
	}
	return empties
}

// grow fits the memory to a position. A small table stays in the cache.
func (s *Solver) grow(empties int) {
	const minBits, maxBits = 12, 21
	s.table.grow(min(max(empties-4, minBits), maxBits))
	if len(s.children) <= empties {
		s.children = make([]portable.Children, empties+1)
	}
	s.readyFor = empties + 1
}

func (s *Solver) isCancelled() bool {
	select {
	case <-s.cancelled:
		s.stopped = true
	default:
	}
	return s.stopped
}
