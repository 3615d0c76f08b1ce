package gametest_test

import (
	"strings"
	"testing"

	"github.com/evallab/evallab/eval"
	"github.com/evallab/evallab/eval/grid"
	"github.com/evallab/evallab/game"
	"github.com/evallab/evallab/game/gametest"
	"github.com/evallab/evallab/internal/testutil/tictactoe"
)

// gridded is tic-tac-toe with a grid of two cells, and then a change to each description.
type gridded struct {
	tictactoe.Game
	shape  grid.Shape
	change func(*grid.Description, game.Position)
}

type griddedSet struct {
	eval.FeatureSet
	gridded
}

func (g gridded) NewFeatureSet(spec eval.FeatureSpec) (eval.FeatureSet, error) {
	set, err := g.Game.NewFeatureSet(spec)
	return griddedSet{set, g}, err
}

func (s griddedSet) GridShape() grid.Shape { return s.shape }

func (s griddedSet) DescribeGrid(d *grid.Description, p game.Position) {
	d.Cells = append(d.Cells, 0, 8)
	d.Planes[0][0], d.Planes[0][8] = 255, uint8(p.Ply())
	s.change(d, p)
}

func TestFaultyGridsAreFound(t *testing.T) {
	shape, same := grid.Shape{Width: 3, Height: 3, Planes: 1}, func(*grid.Description, game.Position) {}
	if err := gametest.Check(gridded{shape: shape, change: same}); err != nil {
		t.Error(err)
	}
	for want, g := range map[string]gridded{
		"not 30 by 30 cells":    {shape: grid.Shape{Width: 30, Height: 30, Planes: 1}, change: same},
		"and 0 planes":          {shape: grid.Shape{Width: 3, Height: 3}, change: same},
		"not set on plane 1":    {shape: grid.Shape{Width: 3, Height: 3, Planes: 2}, change: same},
		"cell 9 must be listed": {shape: shape, change: func(d *grid.Description, _ game.Position) { d.Cells = append(d.Cells, 9) }},
		"cell 8 must be listed": {shape: shape, change: func(d *grid.Description, _ game.Position) { d.Cells = append(d.Cells, 8) }},
		"leaves 0 planes":       {shape: shape, change: func(d *grid.Description, _ game.Position) { d.Planes = nil }},
		"panics":                {shape: shape, change: func(d *grid.Description, _ game.Position) { _ = d.Cells[2] }},
		"changes the position":  {shape: shape, change: func(_ *grid.Description, p game.Position) { p.Play(p.AppendMoves(nil)[0]) }},
	} {
		if err := gametest.Check(g); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("want %q, got %v", want, err)
		}
	}
}
