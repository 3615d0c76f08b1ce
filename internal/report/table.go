// Package report renders results as tables, plots and pages. It knows nothing of
// games or learners.
package report

import (
	"bytes"
	"encoding/csv"
	"fmt"
	"math"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/evallab/evallab/internal/stats"
)

// Table is rows of results.
type Table struct {
	// Name is the name of the table's file, without its ending.
	Name, Title, Note string
	Columns           []Column
	Rows              [][]Cell
}

// Format says what a column holds.
type Format uint8

// The formats. In CSV a Percent is a share from 0 to 1.
const (
	Text Format = iota
	Decimal
	Percent
	Count
)

// Column is a table's column.
type Column struct {
	Name   string
	Format Format
	// Interval adds the CSV columns Name_low and Name_high.
	Interval bool
}

// Cell is a table's cell: text, or a number that is blank when it is NaN.
type Cell struct {
	text   string
	number stats.Estimate
}

// Word returns a cell for a Text column.
func Word(text string) Cell { return Cell{text: text} }

// Whole returns a cell for a Count column.
func Whole[N int | uint64](n N) Cell { return Cell{text: fmt.Sprint(n)} }

// Number returns a cell for a Decimal or Percent column.
func Number(x float64) Cell { return Cell{number: stats.Mean([]float64{x})} }

// Estimate returns a cell for a column with an interval.
func Estimate(e stats.Estimate) Cell { return Cell{number: e} }

// Path returns where the table's CSV goes in a run's folder.
func (t Table) Path() string { return "tables/" + t.Name + ".csv" }

// CSV renders the table for programs and spreadsheets.
func (t Table) CSV() ([]byte, error) {
	var header []string
	for _, c := range t.Columns {
		if header = append(header, c.Name); c.Interval {
			header = append(header, c.Name+"_low", c.Name+"_high")
		}
	}
	records := [][]string{header}
	for _, row := range t.Rows {
		var record []string
		for i, cell := range row {
			record = append(record, t.Columns[i].fields(cell)...)
		}
		records = append(records, record)
	}
	var out bytes.Buffer
	err := csv.NewWriter(&out).WriteAll(records)
	return out.Bytes(), err
}

func (c Column) fields(cell Cell) []string {
	const decimals = 6
	switch n := cell.number; {
	case c.Format == Text && strings.IndexAny(cell.text, "=+-@\t\r") == 0:
		return []string{"'" + cell.text} // or a spreadsheet would run it as a formula
	case c.Format == Text || c.Format == Count:
		return []string{cell.text}
	case c.Interval:
		return []string{fixed(n.Mean, decimals), fixed(n.Low, decimals), fixed(n.High, decimals)}
	default:
		return []string{fixed(n.Mean, decimals)}
	}
}

func fixed(x float64, decimals int) string {
	if math.IsNaN(x) {
		return ""
	}
	return strconv.FormatFloat(x, 'f', decimals, 64)
}

func (c Column) display(cell Cell) string {
	n, scale, decimals, unit := cell.number, 1.0, 4, ""
	if c.Format == Percent {
		scale, decimals, unit = 100, 2, "%"
	}
	switch {
	case c.Format == Text || c.Format == Count:
		return cell.text
	case math.IsNaN(n.Mean):
		return ""
	case n.HasInterval():
		return fmt.Sprintf("%s%s (%s to %s)",
			fixed(scale*n.Mean, decimals), unit, fixed(scale*n.Low, decimals), fixed(scale*n.High, decimals))
	default:
		return fixed(scale*n.Mean, decimals) + unit
	}
}

// display returns the header and the rows as people read them.
func (t Table) display() (header []string, rows [][]string) {
	for _, c := range t.Columns {
		header = append(header, strings.ReplaceAll(c.Name, "_", " "))
	}
	for _, row := range t.Rows {
		cells := make([]string, len(row))
		for i, cell := range row {
			cells[i] = t.Columns[i].display(cell)
		}
		rows = append(rows, cells)
	}
	return header, rows
}

// Markdown renders the table with its columns lined up, to suit a terminal too.
func (t Table) Markdown() string {
	header, rows := t.display()
	lines := append([][]string{header, make([]string, len(header))}, rows...)
	for i := range header {
		width := 3
		for _, line := range lines {
			line[i] = escapeMarkdown(line[i])
			width = max(width, utf8.RuneCountInString(line[i]))
		}
		lines[1][i] = strings.Repeat("-", width)
		for _, line := range lines {
			line[i] += strings.Repeat(" ", width-utf8.RuneCountInString(line[i]))
		}
	}
	var out strings.Builder
	for _, line := range lines {
		out.WriteString("| " + strings.Join(line, " | ") + " |\n")
	}
	return out.String()
}

// Heading returns the title as one line of Markdown.
func (t Table) Heading() string { return escapeMarkdown(t.Title) }
