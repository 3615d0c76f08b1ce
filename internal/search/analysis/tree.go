package analysis

import (
	"context"
	"math"

	"github.com/evallab/evallab/eval"
	"github.com/evallab/evallab/game"
	"github.com/evallab/evallab/internal/search/puct"
)

type tree struct {
	Settings
	player      *puct.Player
	simulations int
}

func (t *tree) forget() { t.player.Forget() }

func (t *tree) best(ctx context.Context, p game.Position) (line Line, err error) {
	if t.simulations, err = t.player.Search(ctx, p); err != nil {
		return Line{}, err
	}
	line = t.line(t.player.Variations(1)[0])
	line.Effort.Simulations = t.simulations
	return line, nil
}

func (t *tree) examine(ctx context.Context, _ game.Position, m game.Move) (Line, error) {
	v, err := t.player.Examine(ctx, m)
	return t.line(v), err
}

func (t *tree) rank(_ context.Context, _ game.Position, n int) (lines []Line, effort Effort, err error) {
	for _, v := range t.player.Variations(n) {
		lines = append(lines, t.line(v))
	}
	return lines, Effort{Simulations: t.simulations}, nil
}

func (t *tree) line(v puct.Variation) Line {
	// A running mean may round past 0 or 1.
	line := Line{Moves: v.Moves, WinRate: max(0, min(1, float64(v.WinRate))), Lead: math.NaN(), Score: float64(v.Q), Effort: Effort{Simulations: v.Visits}}
	if t.Unit() == "stones" && (t.Model.Network != nil || t.Model.Target == eval.StoneDiff) {
		line.Lead = float64(v.Stones)
	}
	return line
}
