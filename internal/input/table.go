package input

import (
	"cmp"
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"iter"
	"regexp"
	"strings"

	"github.com/evallab/evallab/game"
	"github.com/evallab/evallab/internal/input/text"
)

// PositionColumn is the column that makes a file a table.
const PositionColumn = "position"

var (
	tableName = regexp.MustCompile(`(?i)\.[ct]sv(\.gz)?$`)
	// tableHeader finds the header under any title, and the separator beside "position".
	tableHeader = regexp.MustCompile(`(?im)^(?:(?:[^#\n].*)?([,;\t]) *"?position"? *(?:[,;\t].*)?| *"?position"? *(?:([,;\t]).*)?)$`)
	// usiCommand has a tab after "position" too.
	usiCommand = regexp.MustCompile(`(?i)^\s*position\s+(startpos|sfen)\s`)
)

// NamedLikeTable reports whether the file's name ends in .csv or .tsv.
func (f File) NamedLikeTable() bool { return tableName.MatchString(f.Name) }

// IsTable reports whether an unpacked file has a header with the column position.
func (f File) IsTable(g game.Game) bool {
	if !f.NamedLikeTable() && f.HoldsRecords(g) {
		return false
	}
	_, _, found := findHeader(g, text.Head(f.Data))
	return found
}

// findHeader passes over a title, but no position. It gives a table of one column a
// separator that no position has.
func findHeader(g game.Game, content string) (offset int, separator rune, found bool) {
	_, overUSI := g.(game.USIGame)
	for line := range strings.Lines(content) {
		for _, bare := range text.Lines(line) {
			if _, err := g.ParseLine(bare); err == nil {
				return 0, 0, false
			}
		}
		if strings.Contains(strings.ToLower(line), PositionColumn) && (!overUSI || !usiCommand.MatchString(line)) {
			if parts := tableHeader.FindStringSubmatch(line); parts != nil {
				return offset, rune((parts[1] + parts[2] + "\t")[0]), true
			}
		}
		offset += len(line)
	}
	return 0, 0, false
}

// Table is CSV as programs and spreadsheets save it.
type Table struct {
	file string
	// HeaderLine counts from 1.
	HeaderLine int
	Separator  rune
	columns    map[string]int
	rows       *csv.Reader
}

// Row is valid until the next is read.
type Row struct {
	table *Table
	// Line counts in the file, and Number among the rows.
	Line, Number int
	cells        []string
}

// Table reads an unpacked file up to the end of its header.
func (f File) Table(g game.Game) (*Table, error) {
	content, err := text.Decode(f.Data)
	if err != nil {
		err = fmt.Errorf("%s: %w", f.Name, err)
		return nil, cmp.Or(f.refuseFormat(g, err), err)
	}
	offset, separator, found := findHeader(g, content)
	if !found {
		return nil, fmt.Errorf("%s:1: the header must name the columns, and among them %s", f.Name, PositionColumn)
	}
	t := &Table{file: f.Name, HeaderLine: 1 + strings.Count(content[:offset], "\n"), Separator: separator, columns: map[string]int{}}
	t.rows = csv.NewReader(strings.NewReader(withoutComments(content[offset:])))
	t.rows.Comma, t.rows.FieldsPerRecord, t.rows.ReuseRecord, t.rows.TrimLeadingSpace = separator, -1, true, separator != '\t'
	header, err := t.next()
	for i, name := range header.cells {
		if name = strings.NewReplacer(" ", "_", "-", "_").Replace(strings.ToLower(strings.TrimSpace(name))); name == "" {
			name = fmt.Sprint("unnamed ", i)
		}
		if t.Has(name) {
			return nil, fmt.Errorf("%s:%d: the header names the column %s twice", f.Name, t.HeaderLine, text.Quote(name))
		}
		t.columns[name] = i
	}
	return t, err
}

// withoutComments leaves their lines empty, so that the others keep their numbers.
func withoutComments(content string) string {
	if !strings.Contains(content, "#") {
		return content
	}
	var out strings.Builder
	for line := range strings.Lines(content) {
		if strings.HasPrefix(strings.TrimLeft(line, " "), "#") && !text.IsLostCell(line) {
			line = "\n"
		}
		out.WriteString(line)
	}
	return out.String()
}

// Has reports whether the header names a column.
func (t *Table) Has(column string) bool {
	_, named := t.columns[column]
	return named
}

func (t *Table) next() (Row, error) {
	cells, err := t.rows.Read()
	if syntax, ok := errors.AsType[*csv.ParseError](err); ok {
		err = fmt.Errorf("%s:%d: %w", t.file, t.HeaderLine-1+syntax.StartLine, syntax.Err)
	}
	if err != nil {
		return Row{}, err
	}
	line, _ := t.rows.FieldPos(0)
	return Row{table: t, Line: t.HeaderLine - 1 + line, cells: cells}, nil
}

// Rows yields those that are not empty. An error is about the file, and ends them.
func (t *Table) Rows() iter.Seq2[Row, error] {
	return func(yield func(Row, error) bool) {
		for number := 1; ; number++ {
			row, err := t.next()
			if row.Number = number; err == nil && blank(row.cells) {
				continue
			}
			if errors.Is(err, io.EOF) || !yield(row, err) || err != nil {
				return
			}
		}
	}
}

func blank(cells []string) bool { return strings.TrimSpace(strings.Join(cells, "")) == "" }

// Cell returns "" for a column that the table lacks.
func (r Row) Cell(column string) string {
	if i, ok := r.table.columns[column]; ok && i < len(r.cells) {
		return strings.TrimSpace(text.Narrow(r.cells[i]))
	}
	return ""
}

// HasExtraCells reports whether the row goes on past the header's last column.
func (r Row) HasExtraCells() bool { return !blank(r.cells[min(len(r.cells), len(r.table.columns)):]) }

// Position reads the row's position, unless its cells do not match the header.
func (r Row) Position(g game.Game) (game.Record, error) {
	entry, err := r.entry(g)
	return entry.Record, err
}

func (r Row) entry(g game.Game) (Entry, error) {
	if n := len(r.table.columns); len(r.cells) < n || r.HasExtraCells() {
		return Entry{}, fmt.Errorf("the row has %d cells, and the header %d", len(r.cells), n)
	}
	return parseLine(g, r.Cell(PositionColumn))
}

// Mistake places an error in the file.
func (r Row) Mistake(err error) *game.RecordError {
	return &game.RecordError{File: r.table.file, Line: r.Line, Game: r.Number, Err: err}
}
