package game

import (
	"fmt"
	"strings"
)

// Drawable is a [Position] that can be shown to people, in a terminal and in a report.
type Drawable interface {
	Diagram() Diagram
}

// Inscribed is a [Drawable] whose [Pieces] a report draws as in shogi: with characters of their
// own, and the second player's turned round. Each entry of its hands is a symbol after any count, as in "2P".
type Inscribed interface {
	// Glyphs maps each symbol, in upper case, to what is written on its piece.
	Glyphs() map[string]Glyph
}

// Glyph is what is written on a piece.
type Glyph struct {
	// Character is a single one.
	Character string
	// Promoted pieces are written in red.
	Promoted bool
}

// Look is the shape in which a report draws what stands on a board.
type Look string

// The looks. Only pieces show their symbols.
const (
	Discs  Look = "discs"
	Tiles  Look = "tiles"
	Pieces Look = "pieces"
)

// Diagram is a picture of a position on a rectangular board.
type Diagram struct {
	Look Look
	// Sides names the two, with how the symbols tell them apart.
	Sides [2]string
	// Rows names the rows from the top, and Columns the columns from the left.
	Rows, Columns []string
	// ColumnsBelow puts the names of the columns under the board.
	ColumnsBelow bool
	// Cells runs row by row from the top left.
	Cells []Cell
	// Hands lists what each side has yet to place, in games where that matters.
	Hands [2][]string
}

// Cell is a place on a board.
type Cell struct {
	// Symbol is one or two ASCII characters, which tell the sides apart. An empty cell has one too.
	Symbol string
	Taken  bool
	Owner  Side
}

// String draws the board, without the hands.
func (d Diagram) String() string {
	return d.Draw(func(_ int, symbol string) string { return symbol })
}

// Draw is String with each cell's padded symbol passed through paint, which may colour it.
func (d Diagram) Draw(paint func(cell int, symbol string) string) string {
	margin, width := 0, 1
	for _, name := range d.Rows {
		margin = max(margin, len(name))
	}
	for _, name := range d.Columns {
		width = max(width, len(name))
	}
	for _, cell := range d.Cells {
		width = max(width, len(cell.Symbol))
	}
	names := fmt.Appendf(nil, "%*s", margin, "")
	for _, name := range d.Columns {
		names = fmt.Appendf(names, " %*s", width, name)
	}
	var lines []string
	for row, name := range d.Rows {
		line := fmt.Appendf(nil, "%*s", margin, name)
		for i := row * len(d.Columns); i < (row+1)*len(d.Columns); i++ {
			line = fmt.Append(line, " ", paint(i, fmt.Sprintf("%*s", width, d.Cells[i].Symbol)))
		}
		lines = append(lines, string(line))
	}
	if d.ColumnsBelow {
		return strings.Join(lines, "\n") + "\n" + string(names)
	}
	return string(names) + "\n" + strings.Join(lines, "\n")
}

// Changes lists the cells that differ from those of an earlier diagram of the same board.
func (d Diagram) Changes(earlier Diagram) (cells []int) {
	for i, cell := range d.Cells {
		if cell != earlier.Cells[i] {
			cells = append(cells, i)
		}
	}
	return cells
}
