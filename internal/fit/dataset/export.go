package dataset

import (
	"encoding/csv"
	"io"
	"math"
	"strconv"

	"github.com/evallab/evallab/game"
	"github.com/evallab/evallab/internal/input"
)

// tableVersion is the format of the tables that this release writes.
const tableVersion = 1

// The columns of a table of labelled positions.
const (
	gameColumn      = "game"
	splitColumn     = "split"
	positionColumn  = input.PositionColumn
	winRateColumn   = "win_rate"
	stoneDiffColumn = "stone_diff"
	formatColumn    = "format"
)

// Export writes CSV with a row for each position that has a label.
func Export(w io.Writer, rules game.Game, games []Game) error {
	out := csv.NewWriter(w)
	if err := out.Write([]string{gameColumn, splitColumn, positionColumn, winRateColumn, stoneDiffColumn, formatColumn}); err != nil {
		return err
	}
	for number, g := range games {
		for i := range g.Positions() {
			winRate, stoneDiff := formatLabel(g.WinRates.At(i)), formatLabel(g.StoneDiffs.At(i))
			if winRate+stoneDiff == "" {
				continue
			}
			line := rules.FormatLine(game.Record{Start: g.Record.Start, Moves: g.Record.Moves[:i]})
			if err := out.Write([]string{strconv.Itoa(number + 1), string(g.Part), line, winRate, stoneDiff, strconv.Itoa(tableVersion)}); err != nil {
				return err
			}
		}
	}
	out.Flush()
	return out.Error()
}

// formatLabel writes as many digits as it takes to read the label back exactly.
func formatLabel(label float64) string {
	if math.IsNaN(label) {
		return ""
	}
	return strconv.FormatFloat(label, 'f', -1, 32)
}
