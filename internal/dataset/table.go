package dataset

import (
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/evallab/evallab/game"
	"github.com/evallab/evallab/internal/input"
	"github.com/evallab/evallab/internal/text"
)

var (
	tableName = regexp.MustCompile(`(?i)\.[ct]sv(\.gz)?$`)
	// tableHeader finds the header under any title, and the separator beside "position".
	tableHeader = regexp.MustCompile(`(?im)^(?:[^#\n].*([,;\t]) *"?position"? *(?:[,;\t].*)?| *"?position"? *([,;\t]).*)$`)
)

// headLength is how far into a file its header may lie.
const headLength = 4096

func isTable(file input.File) bool {
	head, _ := text.Decode(file.Data[:min(len(file.Data), headLength)])
	return tableName.MatchString(file.Name) || tableHeader.MatchString(head) && !strings.ContainsAny(head, "[(")
}

// tableReader gathers the rows of a table into games.
type tableReader struct {
	rules   game.Game
	columns map[string]int
	// decimalComma allows for spreadsheets that write 0,5 and separate by semicolons.
	decimalComma bool
	games        []Game
	// latest holds where each named game's last row went.
	latest map[string]int
}

func (c *Collection) readTable(g game.Game, file input.File) error {
	content, err := text.Decode(file.Data)
	if err != nil {
		return fmt.Errorf("%s: %w", file.Name, err)
	}
	found := tableHeader.FindStringSubmatchIndex(content[:min(len(content), headLength)])
	if found == nil {
		return fmt.Errorf("%s:1: the header must name the columns position, and win_rate or stone_diff", file.Name)
	}
	rows, linesAbove := csv.NewReader(strings.NewReader(content[found[0]:])), strings.Count(content[:found[0]], "\n")
	rows.Comma, rows.Comment, rows.FieldsPerRecord, rows.ReuseRecord = rune(content[max(found[2], found[4])]), '#', -1, true
	t := tableReader{rules: g, decimalComma: rows.Comma != ',', latest: map[string]int{}}
	for number := 0; ; number++ {
		row, err := rows.Read()
		if syntax, ok := errors.AsType[*csv.ParseError](err); ok {
			return fmt.Errorf("%s:%d: %w", file.Name, linesAbove+syntax.StartLine, syntax.Err)
		} else if errors.Is(err, io.EOF) {
			break
		}
		line, _ := rows.FieldPos(0)
		if err := t.checkLayout(row); err != nil {
			return fmt.Errorf("%s:%d: %w", file.Name, linesAbove+line, err)
		}
		if number == 0 || strings.TrimSpace(strings.Join(row, "")) == "" {
			continue
		}
		if err := t.add(row); err != nil {
			c.Skipped = append(c.Skipped, &game.RecordError{File: file.Name, Line: linesAbove + line, Game: number, Err: err})
		}
	}
	if _, named := t.columns[gameColumn]; !named {
		c.Warnings = append(c.Warnings, file.Name+" has no game column, so a row counts as part of the game above it only if its moves go on from there")
	}
	c.Games = t.finish()
	return nil
}

// checkLayout reads the header, and refuses the rows of a later format.
func (t *tableReader) checkLayout(row []string) error {
	if t.columns != nil {
		if version, _ := strconv.Atoi(t.cell(row, formatColumn)); version > tableVersion {
			return fmt.Errorf("the table has format version %d, and this evallab reads up to %d: upgrade evallab", version, tableVersion)
		}
		return nil
	}
	t.columns = map[string]int{}
	for i, name := range row {
		if name = strings.ReplaceAll(strings.ToLower(strings.TrimSpace(name)), " ", "_"); name == "" {
			name = fmt.Sprint("unnamed ", i)
		}
		if _, twice := t.columns[name]; twice {
			return fmt.Errorf("the header names the column %s twice", text.Quote(name))
		}
		t.columns[name] = i
	}
	_, hasWinRate := t.columns[winRateColumn]
	if _, hasStoneDiff := t.columns[stoneDiffColumn]; !hasWinRate && !hasStoneDiff {
		return errors.New("the header names no column win_rate or stone_diff")
	}
	return nil
}

func (t *tableReader) cell(row []string, column string) string {
	if i, ok := t.columns[column]; ok && i < len(row) {
		return strings.TrimSpace(row[i])
	}
	return ""
}

func (t *tableReader) label(row []string, column string, lowest, highest float64) (float64, error) {
	cell := t.cell(row, column)
	if cell == "" {
		return math.NaN(), nil
	}
	number := strings.Replace(cell, "\u2212", "-", 1)
	if t.decimalComma {
		number = strings.Replace(number, ",", ".", 1)
	}
	label, err := strconv.ParseFloat(number, 32)
	if err != nil || !(label >= lowest && label <= highest) {
		return 0, fmt.Errorf("%s must be a number from %v to %v, not %s", column, lowest, highest, text.Quote(cell))
	}
	return label, nil
}

func (t *tableReader) add(row []string) error {
	if len(row) < len(t.columns) || strings.TrimSpace(strings.Join(row[len(t.columns):], "")) != "" {
		return fmt.Errorf("the row has %d cells, and the header %d", len(row), len(t.columns))
	}
	const mostStones = 10_000
	winRate, errWinRate := t.label(row, winRateColumn, 0, 1)
	stoneDiff, errStoneDiff := t.label(row, stoneDiffColumn, -mostStones, mostStones)
	record, errPosition := t.rules.ParseLine(t.cell(row, positionColumn))
	for _, err := range []error{errPosition, errWinRate, errStoneDiff} {
		if err != nil {
			return err
		}
	}
	part := Part(strings.ToLower(t.cell(row, splitColumn)))
	if i := slices.Index(Parts(), part); i >= 0 {
		part = Parts()[i] // so that no game holds on to its row
	} else if part != "" {
		return fmt.Errorf("split must be training, validation or test, not %s", text.Quote(string(part)))
	}
	if math.IsNaN(winRate) && math.IsNaN(stoneDiff) {
		return errors.New("the row has no label")
	}
	g, err := t.gameFor(t.cell(row, gameColumn), part, record)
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
	t.latest[strings.Clone(name)], t.games = len(t.games), append(t.games, Game{Record: record, Part: part})
	g := &t.games[len(t.games)-1]
	if name != "" {
		g.ID = idOf(name)
	}
	return g, nil
}

func (t *tableReader) finish() []Game {
	for i := range t.games {
		g := &t.games[i]
		if g.Line = t.rules.FormatLine(g.Record); g.ID == 0 {
			g.ID = idOf(g.Line)
		}
	}
	return t.games
}
