package analysis

import (
	"context"
	"math"

	"github.com/evallab/evallab/eval"
	"github.com/evallab/evallab/game"
	"github.com/evallab/evallab/internal/search"
)

// MatePoints is the lead of a mate. It is about twice the worth of all shogi's pieces.
const MatePoints = 30_000

type alphaBeta struct {
	Settings
	evaluator eval.Evaluator
	renew     func() search.Deepener
	searcher  search.Deepener
	last      search.Result
}

func (a *alphaBeta) forget() {
	a.searcher.Release()
	a.searcher = a.renew()
}

func (a *alphaBeta) best(ctx context.Context, p game.Position) (line Line, err error) {
	if a.last, err = a.searcher.Search(ctx, p); err != nil {
		return Line{}, err
	} else if a.last.ValueDepth == 0 {
		// The limits were too tight to value even one move.
		line, err = a.examine(ctx, p, a.last.Move)
	} else {
		line = a.line(p, search.Variation{Moves: a.searcher.Line(p, a.last.Move, a.last.ValueDepth), Value: a.last.Value}, a.last.ValueDepth)
	}
	line.Effort.Unfinished = line.Effort.Depth > a.last.Depth
	return line, err
}

func (a *alphaBeta) examine(ctx context.Context, p game.Position, m game.Move) (Line, error) {
	depth := max(1, a.last.ValueDepth)
	found, err := a.searcher.MultiPV(ctx, p, []game.Move{m}, depth, 1)
	if err != nil {
		return Line{}, err
	}
	return a.line(p, found[0], depth), nil
}

// rank starts afresh, since the table may hold deeper values for some of the moves.
func (a *alphaBeta) rank(ctx context.Context, p game.Position, n int) (lines []Line, effort Effort, err error) {
	a.forget()
	effort.Depth = max(1, a.last.Depth)
	found, err := a.searcher.MultiPV(ctx, p, p.AppendMoves(nil), effort.Depth, n)
	for _, v := range found {
		lines = append(lines, a.line(p, v, effort.Depth))
	}
	return lines, effort, err
}

func (a *alphaBeta) line(p game.Position, v search.Variation, depth int) Line {
	line := a.lineOf(a.evaluator, p, v)
	line.Effort.Depth = depth
	return line
}

// lineOf uses the sigmoid of the root's stage, so that a better score is never a lower win rate.
func (s Settings) lineOf(evaluator eval.Evaluator, p game.Position, v search.Variation) Line {
	line := Line{Moves: v.Moves, WinRate: s.Model.WinRate(p, v.Value), Lead: math.NaN(), Score: v.Value}
	end := game.Record{Start: p, Moves: v.Moves}.End()
	outcome, decided := search.Result{Value: v.Value}.Outcome()
	if final, over := end.Outcome(); over && final.Result == 0.5 && !decided {
		outcome, decided = final, true
	}
	if decided {
		line.WinRate = outcome.Result
	}
	_, tactical := p.(game.Tactical)
	switch network, isNetwork := evaluator.(eval.Forecaster); {
	case tactical:
		line.Lead = max(-MatePoints, min(MatePoints, search.Centipawns(s.Model, p, v.Value)*game.PawnPoints/100))
	case decided:
		line.Lead = float64(outcome.StoneDiff)
	case s.Model.Target == eval.StoneDiff:
		line.Lead = v.Value
	case isNetwork:
		if _, line.Lead = network.Forecast(end); end.Mover() != p.Mover() {
			line.Lead = -line.Lead
		}
	}
	return line
}
