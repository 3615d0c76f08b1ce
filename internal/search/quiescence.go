package search

import (
	"math"

	"github.com/evallab/evallab/game"
)

// Quiescence goes this many plies in play, and in the lines that are learned from.
const (
	playQuiescence = 6
	lineQuiescence = 4
)

// quiesce plays out the captures and promotions that lose no material, and answers
// checks, for up to the given plies. It leaves the best line in the height's frame.
func (s *Searcher) quiesce(plies, height int, alpha, beta float64) float64 {
	f := &s.frames[height]
	f.line = f.line[:0]
	if outcome, over := s.position.Outcome(); over {
		return endingValue(outcome, height)
	} else if plies == 0 || height == MaxDepth {
		return s.evaluate()
	}

	// 1. Unless it is in check, the mover may leave things as they are.
	best := math.Inf(-1)
	if s.tactical.InCheck() {
		f.moves = s.position.AppendMoves(f.moves[:0])
	} else if best = s.evaluate(); best >= beta {
		return best
	} else {
		f.moves = s.tactical.AppendGains(f.moves[:0])
	}

	// 2. Take the best exchanges first, and a losing one only to escape mate.
	moves := f.scored[:0]
	for _, m := range f.moves {
		moves = append(moves, scoredMove{m, float64(s.tactical.Exchange(m))})
	}
	for f.scored = moves; len(moves) > 0 && best < beta; moves = moves[1:] {
		if bringBestToFront(moves); moves[0].score < 0 && best > -winValue/2 || !s.budget.take() {
			break
		}
		s.position.Play(moves[0].move)
		value := -s.quiesce(plies-1, height+1, -beta, -max(alpha, best))
		if s.position.Undo(); value > best {
			best = value
			s.extendLine(height, moves[0].move)
		}
	}
	return best
}

// extendLine makes a move and the line below it the best at a height.
func (s *Searcher) extendLine(height int, m game.Move) {
	f := &s.frames[height]
	f.line = append(append(f.line[:0], m), s.frames[height+1].line...)
}
