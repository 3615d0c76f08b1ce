package board

import (
	"cmp"
	"slices"
	"strings"
)

// Pieces is the number of pieces that each side starts with.
const Pieces = 21

// Orientations is the number of distinct ways to turn and flip all the pieces.
const Orientations = 91

// pictures draws the polyominoes of one to five cells, with / between rows.
var pictures = [Pieces]string{
	"#", "##", "###", "##/#.",
	"####", "###/#..", "###/.#.", "##/##", "##./.##",
	"#####", "####/#...", "####/.#..", "###./..##", "###/##.", "###/#.#",
	"###/#../#..", "###/.#./.#.", "##./.##/..#", "##./.#./.##", ".##/##./.#.", ".#./###/.#.",
}

// PieceNames holds the usual name of each: its letter and its number of tiles.
var PieceNames = [Pieces]string{
	"I1", "I2", "I3", "V3",
	"I4", "L4", "T4", "O4", "Z4",
	"I5", "L5", "Y5", "N5", "P5", "U5",
	"V5", "T5", "W5", "Z5", "F5", "X5",
}

// Offset is a step to the east and to the north.
type Offset struct{ X, Y int }

// Shape is a piece in one orientation.
type Shape struct {
	Piece int
	// Tiles are sorted by row and column, and measured from the lower left
	// corner of the shape's bounding box.
	Tiles []Offset
}

// Shapes lists every orientation of every piece.
var Shapes = allShapes()

func allShapes() (shapes [Orientations]Shape) {
	found := shapes[:0]
	for piece, picture := range pictures {
		tiles := parsePicture(picture)
		for symmetry := range 8 {
			turned := transform(tiles, symmetry&1 != 0, symmetry&2 != 0, symmetry&4 != 0)
			if findShape(found, turned) < 0 {
				found = append(found, Shape{piece, turned})
			}
		}
	}
	return shapes
}

func parsePicture(picture string) []Offset {
	var tiles []Offset
	for y, row := range strings.Split(picture, "/") {
		for x, mark := range row {
			if mark == '#' {
				tiles = append(tiles, Offset{x, y})
			}
		}
	}
	return tiles
}

// transform returns the tiles, mirrored and transposed, in the form of [Shape].
func transform(tiles []Offset, mirrorX, mirrorY, transpose bool) []Offset {
	turned := make([]Offset, len(tiles))
	for i, t := range tiles {
		t = t.mirror(mirrorX, mirrorY)
		if transpose {
			t.X, t.Y = t.Y, t.X
		}
		turned[i] = t
	}
	corner := lowerLeft(turned)
	for i, t := range turned {
		turned[i] = Offset{t.X - corner.X, t.Y - corner.Y}
	}
	slices.SortFunc(turned, func(a, b Offset) int { return cmp.Or(a.Y-b.Y, a.X-b.X) })
	return turned
}

func (o Offset) mirror(x, y bool) Offset {
	if x {
		o.X = -o.X
	}
	if y {
		o.Y = -o.Y
	}
	return o
}

func lowerLeft(tiles []Offset) Offset {
	corner := tiles[0]
	for _, t := range tiles {
		corner = Offset{min(corner.X, t.X), min(corner.Y, t.Y)}
	}
	return corner
}

func findShape(shapes []Shape, tiles []Offset) int {
	return slices.IndexFunc(shapes, func(s Shape) bool { return slices.Equal(s.Tiles, tiles) })
}

// Move is a shape on the board: 256 times its index in [Shapes], plus the cell
// at the lower left corner of its bounding box.
type Move uint16

// MoveLimit is greater than every move.
const MoveLimit = Orientations << 8

// Orientation returns the index of the move's shape.
func (m Move) Orientation() int { return int(m >> 8) }

// Origin returns the lower left corner of the move's bounding box.
func (m Move) Origin() Cell { return Cell(m) }

// Cells returns the cells that the move covers. If the shape hangs over an edge
// of the board, a wall is among them or some are missing.
func (m Move) Cells() Cells {
	return inRow[m.Orientation()][m.Origin().Row()].eastBy(uint(m.Origin().Column()))
}

// OnBoard reports whether the whole shape lies on the board.
func (m Move) OnBoard() bool {
	return m < MoveLimit && m.Cells().And(All()).Count() == len(Shapes[m.Orientation()].Tiles)
}

// MoveCovering returns the move that covers exactly the given cells, if they
// have the shape of a piece.
func MoveCovering(cells Cells) (m Move, ok bool) {
	orientation, ok := byOutline[outline(cells)]
	if !ok {
		return 0, false
	}
	// A shape's first tile is in its bottom row.
	origin := cells.First() - Cell(Shapes[orientation].Tiles[0].X)
	m = Move(orientation<<8) + Move(origin)
	return m, m.Cells() == cells
}

// outline packs the steps from each cell to the next, which are the same
// wherever a shape lies.
func outline(cells Cells) (steps uint64) {
	previous := cells.First()
	for c := range cells.Each() {
		steps, previous = steps<<8|uint64(c-previous), c
	}
	return steps
}

var byOutline = func() map[uint64]int {
	table := map[uint64]int{}
	for orientation := range Shapes {
		table[outline(inRow[orientation][0])] = orientation
	}
	return table
}()

// moveOf returns what to add to a cell to get the move that covers tiles, which
// are measured from that cell and have the shape of a piece.
func moveOf(tiles []Offset) Move {
	origin := lowerLeft(tiles)
	orientation := findShape(Shapes[:], transform(tiles, false, false, false))
	return Move(orientation<<8 + origin.Y*Stride + origin.X)
}

// inRow holds each shape with its origin in column 0 of each row.
var inRow = func() (table [Orientations][Stride]Cells) {
	for i, shape := range Shapes {
		for _, t := range shape.Tiles {
			table[i][0] = table[i][0].Or(Only(CellAt(t.X, t.Y)))
		}
		for row := 1; row < Stride; row++ {
			table[i][row] = table[i][row-1].North()
		}
	}
	return table
}()
