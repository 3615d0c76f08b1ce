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
