package search

import (
	"context"
	"math"

	"github.com/evallab/evallab/eval"
	"github.com/evallab/evallab/game"
)

// Tracer finds a move's principal variation, and so the leaf that gives it its value. It is
// plain alpha-beta with no transposition table, so earlier searches cannot change an answer.
type Tracer struct {
	searcher Searcher
	depth    int
}

// NewTracer returns a tracer that looks at every line of depth plies, the move included.
func NewTracer(ctx context.Context, evaluator eval.Evaluator, depth int) *Tracer {
	return &Tracer{Searcher{evaluator: evaluator, budget: NewBudget(ctx.Done(), Limits{})}, depth}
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
	s.updatePV(0, m)
	return value, s.frames[0].line
}

func (s *Searcher) fullWidth(depth, ply int, alpha, beta float64) float64 {
	if depth == 0 && s.tactical != nil {
		return s.quiesce(lineQuiescence, ply, alpha, beta)
	}
	f := &s.frames[ply]
	f.line = f.line[:0]
	if _, over := s.position.Outcome(); over || depth == 0 {
		value, _ := s.leaf()
		return value
	}
	best := math.Inf(-1)
	f.moves = s.position.AppendMoves(f.moves[:0])
	for i := 0; i < len(f.moves) && best < beta && s.budget.take(); i++ {
		s.position.Play(f.moves[i])
		value := -s.fullWidth(depth-1, ply+1, -beta, -max(alpha, best))
		s.position.Undo()
		if value > best {
			best = value
			s.updatePV(ply, f.moves[i])
		}
	}
	return best
}

// Line returns the principal variation after a move, as far as the transposition table has it.
func (s *Searcher) Line(p game.Position, m game.Move, maxPlies int) (line []game.Move) {
	p = p.Clone()
	for len(line) < maxPlies && p.Legal(m) {
		p.Play(m)
		line = append(line, m)
		tt := s.table.find(p.Hash() ^ s.salt)
		m = tt.move
		if tt.bound == noBound {
			break
		}
	}
	return line
}
