package analysis

import (
	"context"

	"github.com/evallab/evallab/eval"
	"github.com/evallab/evallab/game"
	"github.com/evallab/evallab/internal/search"
	"github.com/evallab/evallab/internal/search/pvs"
)

type principalVariation struct {
	Settings
	evaluator eval.Evaluator
	searcher  *pvs.Searcher
	last      pvs.Result
}

func (a *principalVariation) forget() { a.searcher.Clear() }

func (a *principalVariation) best(ctx context.Context, p game.Position) (line Line, err error) {
	if a.last, err = a.searcher.Search(ctx, p); err != nil {
		return Line{}, err
	}
	line = a.line(p, pvs.Variation{Moves: a.searcher.Line(p, a.last.Move, a.last.ValueDepth), Value: a.last.Value}, a.last.ValueDepth)
	line.Effort.Unfinished = a.last.ValueDepth > a.last.Depth && line.Effort.Depth > a.last.Depth
	return line, nil
}

func (a *principalVariation) examine(ctx context.Context, p game.Position, m game.Move) (Line, error) {
	found, err := a.searcher.MultiPV(ctx, p, []game.Move{m}, a.last.Depth, 1)
	if err != nil {
		return Line{}, err
	}
	return a.line(p, found[0], a.last.Depth), nil
}

// rank starts afresh, since the table may hold deeper values for some of the moves.
func (a *principalVariation) rank(ctx context.Context, p game.Position, n int) (lines []Line, effort Effort, err error) {
	a.forget()
	found, err := a.searcher.MultiPV(ctx, p, p.AppendMoves(nil), a.last.Depth, n)
	for _, v := range found {
		lines = append(lines, a.line(p, v, a.last.Depth))
	}
	return lines, a.effort(p, a.last.Depth), err
}

// effort counts no plies beyond the end of the game.
func (a *principalVariation) effort(p game.Position, depth int) Effort {
	if a.last.Exact {
		return Effort{Exact: true}
	}
	return Effort{Depth: a.searcher.Plies(p, depth)}
}

func (a *principalVariation) line(p game.Position, v pvs.Variation, depth int) Line {
	line := a.lineOf(a.evaluator, p, search.Variation{Moves: v.Moves, Value: pvs.Output(a.Model, p, v.Value, a.last.Exact)})
	if line.Effort = a.effort(p, depth); a.last.Exact && line.Score == 0 {
		line.WinRate, line.Lead = 0.5, 0
	}
	return line
}
