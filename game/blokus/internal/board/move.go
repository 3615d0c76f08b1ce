package board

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
	var tiles []Offset
	for c := range cells.Each() {
		tiles = append(tiles, Offset{c.Column(), c.Row()})
	}
	if len(tiles) == 0 {
		return 0, false
	}
	if findShape(Shapes[:], transform(tiles, false, false, false)) < 0 {
		return 0, false
	}
	return moveOf(tiles), true
}

// moveOf returns the move that covers tiles, which have the shape of a piece.
// If they are measured from some cell, adding that cell gives the move there.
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
