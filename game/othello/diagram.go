package othello

import (
	"strings"

	"github.com/evallab/evallab/game"
	"github.com/evallab/evallab/game/othello/internal/board"
)

func (p *position) Diagram() game.Diagram {
	const marks = "XO"
	d := game.Diagram{Look: game.Discs, Sides: [2]string{"Black (X)", "White (O)"}, Rows: strings.Split("12345678", ""), Columns: strings.Split("abcdefgh", "")}
	for _, mark := range p.formatBoard(marks)[:board.Squares] {
		side := strings.IndexRune(marks, mark)
		d.Cells = append(d.Cells, game.Cell{Symbol: string(mark), Taken: side >= 0, Owner: game.Side(max(0, side))})
	}
	return d
}

func (p *position) String() string { return p.Diagram().String() }
