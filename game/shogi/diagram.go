package shogi

import (
	"fmt"
	"strings"

	"github.com/evallab/evallab/game"
	"github.com/evallab/evallab/game/shogi/internal/board"
)

// Diagram has the letters of SFEN. Each column leaves room for the sign of a promotion.
func (p *position) Diagram() game.Diagram {
	d, l := game.Diagram{Look: game.Pieces, Sides: [2]string{"Black (upper case)", "White (lower case)"}, Rows: strings.Split("abcdefghi", "")}, &boardOf(p).Layout
	for file := board.Width; file >= 1; file-- {
		d.Columns = append(d.Columns, fmt.Sprintf("%2d", file))
	}
	for rank := range board.Width {
		for file := board.Width - 1; file >= 0; file-- {
			cell := game.Cell{Symbol: "."}
			if piece := l.Cells[board.At(file, rank)]; piece.Kind() != board.None {
				cell = game.Cell{Symbol: letterOf(piece), Taken: true, Owner: piece.Side()}
			}
			d.Cells = append(d.Cells, cell)
		}
	}
	for side := range game.Side(2) {
		d.Hands[side] = handOf(l, side)
	}
	return d
}

// Glyphs has the single kanji of Japanese diagrams.
func (*position) Glyphs() map[string]game.Glyph {
	glyphs := map[string]game.Glyph{}
	for symbol, kanji := range map[string]string{
		"P": "歩", "L": "香", "N": "桂", "S": "銀", "G": "金", "B": "角", "R": "飛", "K": "玉",
		"+P": "と", "+L": "杏", "+N": "圭", "+S": "全", "+B": "馬", "+R": "龍",
	} {
		glyphs[symbol] = game.Glyph{Character: kanji, Promoted: symbol[0] == '+'}
	}
	return glyphs
}
