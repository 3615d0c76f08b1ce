// Package grid is the contract by which a feature set describes a board to a spatial network.
//
// A description lists the cells that still matter, and gives each a category on every plane. The
// network embeds the categories, and mixes neighbouring cells by convolutions whose weights are
// the same all over the board and in every direction. Package gametest checks the limits stated here.
package grid

import "github.com/evallab/evallab/game"

// The limits of a [Shape].
const (
	MaxCells  = 680
	MaxPlanes = 64
)

// Shape is the size of a description. Cell (x, y) has the number y*Width + x.
type Shape struct{ Width, Height, Planes int }

// Plane holds a category for each cell, such as the piece on it. Categories have no order.
type Plane [MaxCells]uint8

// Description is one position, from the mover's view. It belongs to one goroutine at a time.
type Description struct {
	// Cells lists each at most once. The network takes any other for the edge of the board.
	Cells []uint16
	// Planes matter only at those cells.
	Planes []Plane
}

// Read replaces the description by that of a position. It reuses its room, so keep it to one describer.
func (d *Description) Read(describer Describer, p game.Position) {
	if d.Cells = d.Cells[:0]; d.Planes == nil {
		d.Planes = make([]Plane, describer.GridShape().Planes)
	}
	describer.DescribeGrid(d, p)
}

// Describer is a feature set that can describe a board. It is safe for concurrent use.
//
// If it also describes moves to a policy, the network scores each listed cell in every role, as
// the place whose ID is the cell's number.
type Describer interface {
	// GridShape is the same for all positions. Model files depend on it, and on what each category means.
	GridShape() Shape
	// DescribeGrid appends to d.Cells, which is empty, and overwrites those cells on every plane.
	DescribeGrid(d *Description, p game.Position)
}

// Owners is a [Describer] of a game in which cells end up with a side. That gives the network
// a target for each cell, as in Wu, "Accelerating Self-Play Learning in Go".
type Owners interface {
	// Owner returns the side that has a cell in a finished game, if any does.
	Owner(end game.Position, cell uint16) (side game.Side, owned bool)
}
