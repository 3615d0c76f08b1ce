package endgame

import (
	"math/bits"

	"github.com/evallab/evallab/game/othello/internal/board"
	"github.com/evallab/evallab/game/othello/internal/endgame/portable"
	"github.com/evallab/evallab/game/othello/internal/endgame/simd"
)

// The numbers of empties from which each technique pays for itself.
const (
	tableFrom     = 7
	guessFrom     = 9
	cancelFrom    = 10
	etcFrom       = 11 // enhanced transposition cutoffs
	estimateFrom  = 12
	lookAheadFrom = 16
)

// A child counts as a node, and these steps as about as many as take the same time.
const (
	lastFiveNodes = 16
	estimateNodes = 8
)

// searchBoard is search for any number of empties.
func (s *Solver) searchBoard(b board.Board, alpha, empties int) int {
	switch {
	case empties > portable.LastEmpties:
		return s.search(b, b.Moves(), alpha, empties)
	case empties == portable.LastEmpties:
		s.nodes += lastFiveNodes
		return simd.LastFive(b, b.Moves(), alpha)
	default:
		s.nodes += empties + 1
		return portable.Last(b, alpha)
	}
}

// search returns a lower bound on the value if that is above alpha, which is even, and
// otherwise an upper bound. It takes six empties or more. Once stopped, its result means nothing.
func (s *Solver) search(b board.Board, moves uint64, alpha, empties int) int {
	// Step 1. Pass, or end of the game.
	if moves == 0 {
		s.nodes++
		if replies := b.Passed().Moves(); replies != 0 {
			return -s.search(b.Passed(), replies, portable.Opposite(alpha), empties)
		}
		return b.Score()
	}

	// Step 2. Stability cutoff: the opponent's stable discs cap the value, if alpha is high.
	if alpha >= 2*empties-4 && bestScore-2*bits.OnesCount64(b.Other) <= alpha {
		if ceiling := bestScore - 2*bits.OnesCount64(b.Passed().Stable()); ceiling <= alpha {
			return ceiling
		}
	}

	// Step 3. Near the end, search without a table.
	if empties < tableFrom {
		n := s.expand(b, moves, empties)
		best, _ := s.searchChildren(n, n, alpha, empties)
		return best
	}

	// Step 4. Transposition table cutoff, or else a move to try first.
	bucket, ttMove := s.table.bucket(b), noSquare
	if known := s.table.find(bucket, b); known != nil {
		if value, settled := known.cutoff(alpha); settled {
			return value
		}
		ttMove = int(known.square)
	}
	if empties >= cancelFrom && s.isCancelled() {
		return 0
	}

	// Step 5. Enhanced transposition cutoff (ETC): a child's entry may prove the bound.
	n, children := s.expand(b, moves, empties), &s.children[empties]
	if empties > tableFrom {
		for i := range n {
			s.table.prefetch(children.Board(i))
		}
	}
	if empties >= etcFrom {
		if value := s.bestKnown(children, n); value > alpha {
			return value
		}
	}

	// Step 6. The table's move, which often spares ordering the others.
	best, move, left := portable.NoMove, portable.Key(0), n
	if ttMove != noSquare {
		i := bits.OnesCount64(moves & (1<<ttMove - 1))
		move, children.Keys[i] = children.Keys[i], portable.NoKey
		best, left = -s.search(children.Board(i), children.Moves[i], portable.Opposite(alpha), empties-1), n-1
	}

	// Step 7. Order the other moves, and search them.
	if best <= alpha {
		if empties >= estimateFrom && left > 1 {
			s.addEstimates(b, moves, alpha, empties)
		}
		var value int
		value, move = s.searchChildren(n, left, alpha, empties)
		best = max(best, value)
	}

	// Step 8. Store the result.
	if !s.stopped {
		s.table.store(bucket, b, empties, alpha, best, move.Square())
	}
	return best
}

// bestKnown returns the highest lower bound that the children's entries give.
func (s *Solver) bestKnown(children *portable.Children, n int) int {
	best := portable.NoMove
	for i := range n {
		child := children.Board(i)
		if known := s.table.find(s.table.bucket(child), child); known != nil {
			best = max(best, -int(known.upper))
		}
	}
	return best
}

// expand fills in the children for a number of empties, and returns how many there are.
func (s *Solver) expand(b board.Board, moves uint64, empties int) int {
	simd.Expand(&s.children[empties], b, moves)
	n := bits.OnesCount64(moves)
	s.nodes += n
	return n
}

// searchChildren goes from the cheapest until one is worth more than alpha.
func (s *Solver) searchChildren(n, left, alpha, empties int) (best int, last portable.Key) {
	children := &s.children[empties]
	best = portable.NoMove
	for ; left > 0 && best <= alpha; left-- {
		last = children.TakeCheapest(n)
		if i := last.Index(); empties == portable.LastEmpties+1 {
			s.nodes += lastFiveNodes
			best = max(best, -simd.LastFive(children.Board(i), children.Moves[i], portable.Opposite(alpha)))
		} else {
			best = max(best, -s.search(children.Board(i), children.Moves[i], portable.Opposite(alpha), empties-1))
		}
	}
	return best, last
}
