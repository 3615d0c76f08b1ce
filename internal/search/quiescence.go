package search

import (
	"math"

	"github.com/evallab/evallab/game"
)

// The depth of quiescence in play, and in the lines that are learned from.
const (
	playQuiescence = 6
	lineQuiescence = 4
)

// quiesce is quiescence search, for up to the given plies: it tries captures, promotions
// and check evasions. It leaves the principal variation in the ply's frame.
func (s *Searcher) quiesce(plies, ply int, alpha, beta float64) float64 {
	f := &s.frames[ply]
	f.line = f.line[:0]
	if outcome, over := s.position.Outcome(); over {
		return TerminalValue(outcome, ply)
	} else if plies == 0 || ply == MaxDepth {
		return s.evaluate()
	}

	// Step 1. Stand pat, unless in check.
	best := math.Inf(-1)
	if s.tactical.InCheck() {
		f.moves = s.position.AppendMoves(f.moves[:0])
	} else if best = s.evaluate(); best >= beta {
		return best
	} else {
		f.moves = s.tactical.AppendGains(f.moves[:0])
	}

	// Step 2. Search in order of SEE, and try a losing exchange only to escape mate.
	moves := f.scored[:0]
	for _, m := range f.moves {
		moves = append(moves, scoredMove{m, float64(s.tactical.Exchange(m))})
	}
	for f.scored = moves; len(moves) > 0 && best < beta; moves = moves[1:] {
		bringBestToFront(moves)
		if moves[0].score < 0 && best > -winValue/2 || !s.budget.take() {
			break
		}
		s.position.Play(moves[0].move)
		value := -s.quiesce(plies-1, ply+1, -beta, -max(alpha, best))
		s.position.Undo()
		if value > best {
			best = value
			s.updatePV(ply, moves[0].move)
		}
	}
	return best
}

// updatePV makes a move and the line below it the principal variation at a ply.
func (s *Searcher) updatePV(ply int, m game.Move) {
	f := &s.frames[ply]
	f.line = append(append(f.line[:0], m), s.frames[ply+1].line...)
}
