package dataset

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/evallab/evallab/game"
	"github.com/evallab/evallab/internal/input"
	"github.com/evallab/evallab/internal/input/text"
)

// tableReader gathers the rows of a table into games.
type tableReader struct {
	rules game.Game
	*input.Table
	games []Game
	// latest holds where each named game's last row went.
	latest map[string]int
	audit  labelAudit
}

func (c *Collection) readTable(g game.Game, file input.File) error {
	table, err := file.Table(g)
	if err != nil {
		return err
	}
	if !table.Has(winRateColumn) && !table.Has(stoneDiffColumn) {
		return fmt.Errorf("%s:%d: the header names no column win_rate or stone_diff", file.Name, table.HeaderLine)
	}
	t := tableReader{rules: g, Table: table, latest: map[string]int{}}
	for row, err := range table.Rows() {
		if err != nil {
			return err
		}
		if err := checkVersion(row); err != nil {
			return fmt.Errorf("%s:%d: %w", file.Name, row.Line, err)
		}
		if err := t.add(row); err != nil {
			c.Skipped = append(c.Skipped, row.Mistake(err))
		}
	}
	if line, err := t.audit.check(); err != nil {
		return fmt.Errorf("%s:%d: %w", file.Name, line, err)
	}
	if !table.Has(gameColumn) {
		c.Warnings = append(c.Warnings, file.Name+" has no game column, so a row counts as part of the game above it only if its moves go on from there")
	}
	c.Games = t.finish()
	return nil
}

func checkVersion(row input.Row) error {
	if version, _ := strconv.Atoi(row.Cell(formatColumn)); version > tableVersion {
		return fmt.Errorf("the table has format version %d, and this evallab reads up to %d: upgrade evallab", version, tableVersion)
	}
	return nil
}

// maybeThousands is 1234 where commas separate cells, and 1.234 where they do not.
var maybeThousands = regexp.MustCompile(`^[-+]?[1-9]\d{0,2},\d{3}$`)

// missingCells are how spreadsheets, R, pandas and NumPy write an empty cell, in upper case.
var missingCells = []string{"", "NA", "N/A", "#N/A", "NAN", "-NAN", "<NA>", "NONE", "NULL"}

// partNames has the usual names of the parts.
var partNames = map[string]Part{
	"training": Training, "train": Training,
	"validation": Validation, "val": Validation, "valid": Validation,
	"test": Test, "testing": Test,
}

func isMissing(cell string) bool { return slices.Contains(missingCells, strings.ToUpper(cell)) }

// label returns NaN for an empty cell and for what is no number, and a number out of range beside its error.
func (t *tableReader) label(row input.Row, column string, lowest, highest float64) (float64, error) {
	cell := row.Cell(column)
	if isMissing(cell) {
		return math.NaN(), nil
	}
	number := strings.Replace(cell, "\u2212", "-", 1)
	if t.Separator == ',' && strings.Contains(number, ",") && maybeThousands.MatchString(number) {
		return math.NaN(), fmt.Errorf("%s is %s, whose comma may mark decimals or thousands; write a point or nothing", column, text.Quote(cell))
	}
	if percent, isShare := strings.CutSuffix(number, "%"); isShare && column == winRateColumn {
		number = strings.TrimSpace(percent) + "e-2"
	}
	label, err := strconv.ParseFloat(strings.Replace(number, ",", ".", 1), 32)
	if err != nil {
		label = math.NaN()
	}
	if !(label >= lowest && label <= highest) {
		return label, fmt.Errorf("%s must be a number from %v to %v, not %s", column, lowest, highest, text.Quote(cell))
	}
	return label, nil
}

func (t *tableReader) labels(row input.Row) (winRate, stoneDiff float64, err error) {
	const maxStones = 10_000
	winRate, errWinRate := t.label(row, winRateColumn, 0, 1)
	stoneDiff, errStoneDiff := t.label(row, stoneDiffColumn, -maxStones, maxStones)
	return winRate, stoneDiff, cmp.Or(errWinRate, errStoneDiff)
}

// partOf returns none for an empty cell.
func partOf(row input.Row) (Part, error) {
	split := row.Cell(splitColumn)
	part, known := partNames[strings.ToLower(split)]
	if !known && !isMissing(split) {
		return "", fmt.Errorf("split must be training, validation or test, not %s", text.Quote(split))
	}
	return part, nil
}

func gameNameOf(row input.Row) string {
	// The other words for an empty cell could be names.
	if name := row.Cell(gameColumn); !strings.EqualFold(name, "nan") && name != "<NA>" {
		return name
	}
	return ""
}

func (t *tableReader) add(row input.Row) error {
	record, errPosition := row.Position(t.rules)
	winRate, stoneDiff, errLabel := t.labels(row)
	err := cmp.Or(errPosition, errLabel)
	if err == nil {
		err = t.keep(row, record, winRate, stoneDiff)
	}
	t.audit.add(row, auditedRow{winRate: winRate, stoneDiff: stoneDiff, badLabel: errLabel != nil, err: err})
	return err
}

func (t *tableReader) keep(row input.Row, record game.Record, winRate, stoneDiff float64) error {
	part, err := partOf(row)
	if err != nil {
		return err
	}
	if math.IsNaN(winRate) && math.IsNaN(stoneDiff) {
		return errors.New("the row has no label")
	}
	g, err := t.gameFor(gameNameOf(row), part, record)
	if err == nil {
		g.WinRates.Set(len(record.Moves), winRate)
		g.StoneDiffs.Set(len(record.Moves), stoneDiff)
	}
	return err
}

// gameFor returns a game that passes through the end of record, and has no label there.
func (t *tableReader) gameFor(name string, part Part, record game.Record) (*Game, error) {
	if i, known := t.latest[name]; known {
		g, n := &t.games[i], len(record.Moves)
		if name != "" && g.Part != part {
			return nil, fmt.Errorf("game %s is in two splits, %q and %q", text.Quote(name), g.Part, part)
		}
		shared := min(n, len(g.Record.Moves))
		onItsLine := g.Record.Start.Hash() == record.Start.Hash() && slices.Equal(g.Record.Moves[:shared], record.Moves[:shared])
		if onItsLine && g.Part == part && math.IsNaN(g.WinRate(n)) && (name != "" || n > shared) {
			g.Record.Moves = append(g.Record.Moves, record.Moves[shared:]...)
			return g, nil
		}
	}
	t.latest[strings.Clone(name)] = len(t.games)
	t.games = append(t.games, Game{Record: record, Part: part})
	g := &t.games[len(t.games)-1]
	if name != "" {
		g.ID = idOf(name)
	}
	return g, nil
}

func (t *tableReader) finish() []Game {
	for i := range t.games {
		g := &t.games[i]
		g.Line = t.rules.FormatLine(g.Record)
		if g.ID == 0 {
			g.ID = idOf(g.Line)
		}
	}
	return t.games
}
