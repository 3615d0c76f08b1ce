package dataset

import (
	"cmp"
	"fmt"

	"github.com/evallab/evallab/game"
	"github.com/evallab/evallab/internal/input"
)

// Row is a row of a table of positions. Its labels are NaN, and its names empty, where it has none.
type Row struct {
	Position           game.Position
	WinRate, StoneDiff float64
	Game               string
	Part               Part
}

// ReadRows reads an unpacked table in its own order, without gathering its rows into games.
// A bad row is an error, since the others would no longer match their places.
func ReadRows(g game.Game, file input.File) (rows []Row, err error) {
	table, err := file.Table(g)
	if err != nil {
		return nil, err
	}
	reader := tableReader{rules: g, Table: table}
	for row, err := range table.Rows() {
		if err != nil {
			return nil, err
		}
		record, errPosition := row.Position(g)
		winRate, stoneDiff, errLabels := reader.labels(row)
		part, errPart := partOf(row)
		if err := cmp.Or(checkVersion(row), errPosition, errLabels, errPart); err != nil {
			return nil, fmt.Errorf("%s:%d: %w", file.Name, row.Line, err)
		}
		// The clone sheds the history of moves, which would dwarf the position.
		rows = append(rows, Row{record.End().Clone(), winRate, stoneDiff, gameNameOf(row), part})
	}
	return rows, nil
}
