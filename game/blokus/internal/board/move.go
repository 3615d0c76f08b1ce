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
