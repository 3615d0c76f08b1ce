// Package review presents analysed games: as CSV, and as a page with each side's worst moves and
// a summary of each player.
package review

import (
	"math"
	"strconv"

	"github.com/evallab/evallab/internal/search/analysis"
)

// Header names the columns of [Rows].
func Header() []string {
	return []string{"game", "ply", "move", "best_move", "win_rate", "win_rate_loss", "loss", "exact"}
}

// Rows returns the CSV row of each move.
func Rows(g analysis.Game) (rows [][]string) {
	for i, p := range g.Record.Positions() {
		m := g.Moves[i]
		exact := m.Played.Effort.Exact
		loss := strconv.FormatFloat(m.Loss(), 'f', 2, 64)
		if math.IsNaN(m.Loss()) {
			loss = ""
		} else if exact {
			loss = strconv.Itoa(int(m.Loss()))
		}
		rows = append(rows, []string{
			strconv.Itoa(g.Number), strconv.Itoa(i + 1), p.FormatMove(m.Played.Moves[0]), p.FormatMove(m.Best.Moves[0]),
			strconv.FormatFloat(m.Played.WinRate, 'f', 6, 64), strconv.FormatFloat(m.WinRateLoss(), 'f', 6, 64), loss, strconv.FormatBool(exact),
		})
	}
	return rows
}
