package exchange

import (
	"github.com/evallab/evallab/eval/grid"
	"github.com/evallab/evallab/game"
	"github.com/evallab/evallab/internal/exchange/npz"
)

// grids is the arrays that a [Matrix] has for features that describe the board as a grid.
type grids struct {
	indptr     *npz.Vector[int64]
	cells      *npz.Vector[int32]
	categories *npz.Vector[uint8]
}

func newGrids(a *npz.Archive, shape grid.Shape) *grids {
	npz.Add[int32](a, "grid_shape").Append(int32(shape.Height), int32(shape.Width), int32(shape.Planes))
	g := &grids{npz.Add[int64](a, "grid_indptr"), npz.Add[int32](a, "grid_cells"), npz.Add[uint8](a, "grid_categories")}
	g.indptr.Append(0)
	return g
}

func (g *grids) append(b *gridBlock) {
	for i := range b.ends {
		b.ends[i] += int64(g.cells.Len())
	}
	g.indptr.Append(b.ends...)
	g.cells.Append(b.cells...)
	g.categories.Append(b.categories...)
}

// gridBlock is the grids of a [block].
type gridBlock struct {
	description grid.Description
	ends        []int64
	cells       []int32
	categories  []uint8
}

func (b *gridBlock) add(describer grid.Describer, p game.Position) {
	d := &b.description
	d.Read(describer, p)
	for _, cell := range d.Cells {
		b.cells = append(b.cells, int32(cell))
		for plane := range d.Planes {
			b.categories = append(b.categories, d.Planes[plane][cell])
		}
	}
	b.ends = append(b.ends, int64(len(b.cells)))
}
