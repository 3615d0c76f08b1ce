package connectfour

import (
	"math/bits"

	"github.com/evallab/evallab/eval"
	"github.com/evallab/evallab/eval/grid"
	"github.com/evallab/evallab/eval/policy"
	"github.com/evallab/evallab/game"
)

// plane is a group of features: amounts of something that a side has, given both sides' discs.
type plane struct {
	size  int
	count func(amounts []float32, own, other uint64)
}

var planes = map[string]plane{
	// The discs at each distance from the middle column.
	"centre": {columns/2 + 1, func(amounts []float32, own, _ uint64) {
		for column := range columns {
			amounts[max(column-columns/2, columns/2-column)] += float32(bits.OnesCount64(own >> (column * stride) & (1<<rows - 1)))
		}
	}},
	// The lines of four with one, two and three own discs, and none of the other side's.
	"open_lines": {3, func(amounts []float32, own, other uint64) {
		for _, line := range lines {
			if n := bits.OnesCount64(own & line); n >= 1 && n <= 3 && other&line == 0 {
				amounts[n-1]++
			}
		}
	}},
	// The discs themselves, from which a network makes features of its own.
	"cells": {columns * rows, func(amounts []float32, own, _ uint64) {
		for i := range columns * rows {
			amounts[i] = float32(bits.OnesCount64(own & cellAt(i/rows, i%rows)))
		}
	}},
}

// lines holds the 69 ways to win.
var lines = func() (all []uint64) {
	var board uint64
	for i := range columns * rows {
		board |= cellAt(i/rows, i%rows)
	}
	for _, step := range directions {
		for first := range columns * stride {
			if line := uint64(1|1<<step|1<<(2*step)|1<<(3*step)) << first; bits.OnesCount64(line&board) == 4 {
				all = append(all, line)
			}
		}
	}
	return all
}()

// FeatureSpecs implements [eval.FeatureProvider].
func (Game) FeatureSpecs() []eval.FeatureSpec {
	return []eval.FeatureSpec{
		{Name: "lines", Planes: []string{"centre", "open_lines"}, Stages: []int{12}, SideToMove: true},
		{Name: "board", Planes: []string{"cells", "open_lines"}},
	}
}

// NewFeatureSet implements [eval.FeatureProvider].
func (Game) NewFeatureSet(spec eval.FeatureSpec) (eval.FeatureSet, error) {
	return &leads{eval.NewLayout(spec, func(name string) int { return planes[name].size })}, nil
}

// leads is the mover's amounts minus the opponent's. The layout supplies all but the features themselves.
type leads struct{ eval.Layout }

func (f *leads) AppendFeatures(features []eval.Feature, p game.Position) []eval.Feature {
	discs, stage := p.(*position).discs, f.Stage(p)
	own, other := discs[p.Mover()], discs[p.Mover().Other()]
	for slot, name := range f.Spec().Planes {
		var ours, theirs [columns * rows]float32
		planes[name].count(ours[:], own, other)
		planes[name].count(theirs[:], other, own)
		for i := range planes[name].size {
			features = append(features, eval.Feature{Index: int32(f.Start(stage, slot) + i), Value: ours[i] - theirs[i]})
		}
	}
	return f.AppendSideToMove(features, stage, 1)
}

// PolicySize implements [policy.Describer]: an output for each cell, and after pattern 0, three of four values each.
func (*leads) PolicySize() (outputs, patterns int) { return columns * rows, 1 + 3*4 }

// Describe implements [policy.Describer]. A move's patterns tell whether it wins, blocks a win, or sets one up.
func (*leads) Describe(d *policy.Description, p game.Position, moves []game.Move) {
	board := p.(*position)
	own, other := board.discs[p.Mover()], board.discs[p.Mover().Other()]
	for _, m := range moves {
		cell := cellAt(int(m), board.heights[m])
		patterns := [policy.Patterns]uint16{1 + longest(cell, own, other), 5 + longest(cell, other, own), 9 + longest(cell<<1, other, own|cell)}
		d.AddMove(policy.Place{ID: uint16(board.heights[m]*columns + int(m)), Output: uint16(int(m)*rows + board.heights[m]), Patterns: patterns})
	}
}

// GridShape implements [grid.Describer], which lets a network have blocks.
func (*leads) GridShape() grid.Shape { return grid.Shape{Width: columns, Height: rows, Planes: 2} }

// DescribeGrid implements [grid.Describer]. Only empty cells still matter. The convolutions cannot
// follow a line, so one plane says how long each side's is, and the other how far the cell is from being played.
func (*leads) DescribeGrid(d *grid.Description, p game.Position) {
	board := p.(*position)
	own, other := board.discs[p.Mover()], board.discs[p.Mover().Other()]
	for column, height := range board.heights {
		for row := height; row < rows; row++ {
			cell, number := cellAt(column, row), row*columns+column
			d.Cells = append(d.Cells, uint16(number))
			d.Planes[0][number] = uint8((4*longest(cell, own, other)+longest(cell, other, own))*rows + uint16(row))
			d.Planes[1][number] = uint8((row-height)*columns + column)
		}
	}
}

// longest returns the most own discs, 0 to 3, in an open line through an empty cell.
func longest(cell, own, other uint64) (most uint16) {
	for _, line := range lines {
		if line&cell != 0 && line&other == 0 {
			most = max(most, uint16(bits.OnesCount64(line&own)))
		}
	}
	return most
}
