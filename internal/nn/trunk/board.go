package trunk

import (
	"slices"

	"github.com/evallab/evallab/eval/grid"
	"github.com/evallab/evallab/game"
)

// padding is the empty cells around the board, which spare a filter any test for the edge.
const padding = 2

// board is a position's description, and where its cells lie on the padded board.
type board struct {
	grid.Description
	describer grid.Describer
	// stride is the length of a padded row, and placeOf has the place of each cell.
	stride  int
	placeOf []int32
	places  []int32
}

func newBoard(describer grid.Describer) board {
	s := describer.GridShape()
	b := board{describer: describer, stride: s.Width + padding}
	for cell := range s.Width * s.Height {
		b.placeOf = append(b.placeOf, int32((cell/s.Width+padding)*b.stride+cell%s.Width+padding))
	}
	return b
}

// size counts the places.
func (b *board) size() int { return int(b.placeOf[len(b.placeOf)-1]) + padding*(b.stride+1) + 1 }

// read is also the bounds check that the kernels lack.
func (b *board) read(p game.Position) {
	b.Read(b.describer, p)
	b.places = slices.Grow(b.places[:0], len(b.Cells))[:len(b.Cells)]
	places, placeOf := b.places, b.placeOf
	for i, cell := range b.Cells {
		places[i] = placeOf[cell]
	}
}

// steps returns how many places lie between a cell and a block's neighbours of it, across and down.
func (b *board) steps(block int) (across, down int) {
	dilation := 1 + block%2
	return dilation, dilation * b.stride
}
