package blokus

import (
	"strconv"

	"github.com/evallab/evallab/game"
	"github.com/evallab/evallab/game/blokus/internal/board"
)

func rowAndColumnNames() (rows, columns []string) {
	for i := range board.Size {
		rows, columns = append(rows, strconv.Itoa(board.Size-i)), append(columns, columnName(1+i))
	}
	return rows, columns
}

func (p *position) Diagram() game.Diagram {
	d := game.Diagram{Look: game.Tiles, Sides: [2]string{"X", "O"}, ColumnsBelow: true}
	d.Rows, d.Columns = rowAndColumnNames()
	for row := board.Size; row >= 1; row-- {
		for column := 1; column <= board.Size; column++ {
			cell := game.Cell{Symbol: "."}
			for side, symbol := range d.Sides {
				if !p.now().board[side].Tiles.And(board.Only(board.CellAt(column, row))).Empty() {
					cell = game.Cell{Symbol: symbol, Taken: true, Owner: game.Side(side)}
				}
			}
			d.Cells = append(d.Cells, cell)
		}
	}
	for side := range d.Hands {
		for piece, name := range board.PieceNames {
			if p.now().board[side].Hand.Pieces()>>piece&1 != 0 {
				d.Hands[side] = append(d.Hands[side], name)
			}
		}
	}
	return d
}

func (p *position) String() string { return p.Diagram().String() }
