package search

import (
	"context"
	"math"

	"github.com/evallab/evallab/eval"
	"github.com/evallab/evallab/game"
)

// Tracer finds the leaf that gives a move its value. It uses no table and prunes only
// by the window, so that nothing it searched before changes an answer.
type Tracer struct {
	searcher Searcher
	depth    int
}

// NewTracer returns a tracer that looks at every line of depth plies, the move included.
func NewTracer(ctx context.Context, evaluator eval.Evaluator, depth int) *Tracer {
	return &Tracer{Searcher{evaluator: evaluator, budget: newBudget(ctx.Done(), Limits{})}, depth}
}

// Trace returns a move's value for its mover, and the line from the move to the leaf,
// which the next call overwrites. A value that is not between low and high is only a
// bound, and its line is the one that proved it. Neither counts once the context has ended.
func (t *Tracer) Trace(p game.Position, m game.Move, low, high float64) (value float64, line []game.Move) {
	s := &t.searcher
	s.position = p
	s.tactical, _ = p.(game.Tactical)
	p.Play(m)
	value = -s.fullWidth(t.depth-1, 1, -high, -low)
	p.Undo()
	s.extendLine(0, m)
	return value, s.frames[0].line
}

func (s *Searcher) fullWidth(depth, height int, alpha, beta float64) float64 {
	if depth == 0 && s.tactical != nil {
		return s.quiesce(lineQuiescence, height, alpha, beta)
	}
	f := &s.frames[height]
	f.line = f.line[:0]
	if _, over := s.position.Outcome(); over || depth == 0 {
		value, _ := s.leaf()
		return value
	}
	best := math.Inf(-1)
	f.moves = s.position.AppendMoves(f.moves[:0])
	for i := 0; i < len(f.moves) && best < beta && s.budget.take(); i++ {
		s.position.Play(f.moves[i])
		value := -s.fullWidth(depth-1, height+1, -beta, -max(alpha, best))
		if s.position.Undo(); value > best {
			best = value
			s.extendLine(height, f.moves[i])
		}
	}
	return best
}

// Line returns the play that the last search expects after a move, as far as its table tells.
func (s *Searcher) Line(p game.Position, m game.Move, most int) (line []game.Move) {
	p = p.Clone()
	for len(line) < most && p.Legal(m) {
		p.Play(m)
		line = append(line, m)
		known := s.table.find(p.Hash() ^ s.salt)
		if m = known.move; known.bound == noBound {
			break
		}
	}
	return line
}
