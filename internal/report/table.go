// Package report renders results as tables, plots and pages, in CSV, LaTeX, Markdown and
// HTML. It knows no game and no learner. Subpackage findings reads finished runs back, to
// sum them up and compare them.
package report

import (
	"bytes"
	"encoding/csv"
	"fmt"
	"math"
	"regexp"
	"strconv"
	"strings"

	"github.com/evallab/evallab/internal/arena/stats"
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
	// Elo is shown in whole points with a sign. An infinite one is blank in CSV, and
	// shown by its bound.
	Elo
	PValue
	// Games is wins, draws and losses, which in CSV are Name_wins and so on.
	Games
	// Rounded is a number that is shown with no decimals.
	Rounded
	// Tenths is a number that is shown with one decimal.
	Tenths
)

// Column is a table's column.
type Column struct {
	Name   string
	Format Format
	// Interval adds the CSV columns Name_low and Name_high.
	Interval bool
	// Optional leaves it out of all but the CSV while its cells are blank.
	Optional bool
}

// Cell is a table's cell: text, or a number that is blank when it is NaN.
type Cell struct {
	text   string
	number stats.Estimate
	counts [3]string
}

// Word returns a cell for a Text column.
func Word(text string) Cell { return Cell{text: text} }

// Whole returns a cell for a Count column.
func Whole[N int | uint64](n N) Cell { return Cell{text: fmt.Sprint(n)} }

// Number returns a cell for a Decimal, Rounded or Percent column.
func Number(x float64) Cell { return Cell{number: stats.Mean([]float64{x})} }

// WholeOrBlank is [Whole] with a blank for 0.
func WholeOrBlank(n int) Cell {
	if n == 0 {
		return Cell{}
	}
	return Whole(n)
}

// Positive is [Number] with a blank for 0.
func Positive(x float64) Cell {
	if x == 0 {
		x = math.NaN()
	}
	return Number(x)
}

// Estimate returns a cell for a column with an interval.
func Estimate(e stats.Estimate) Cell { return Cell{number: e} }

// Tally returns a cell for a Games column, which is blank if there are no games.
func Tally(wins, draws, losses int) Cell {
	if wins+draws+losses == 0 {
		return Cell{}
	}
	counts := [3]string{fmt.Sprint(wins), fmt.Sprint(draws), fmt.Sprint(losses)}
	return Cell{text: strings.Join(counts[:], "-"), counts: counts}
}

// Path returns where the table's CSV goes in a run's folder.
func (t Table) Path() string { return "tables/" + t.Name + ".csv" }

// CSV renders the table for programs and spreadsheets.
func (t Table) CSV() ([]byte, error) {
	var out bytes.Buffer
	err := csv.NewWriter(&out).WriteAll(t.Records())
	return out.Bytes(), err
}

// Records returns the header and the rows of the CSV.
func (t Table) Records() [][]string {
	var header []string
	for _, c := range t.Columns {
		switch {
		case c.Format == Games:
			header = append(header, c.Name+"_wins", c.Name+"_draws", c.Name+"_losses")
		case c.Interval:
			header = append(header, c.Name, c.Name+"_low", c.Name+"_high")
		default:
			header = append(header, c.Name)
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
	return records
}

// formula allows for the blanks that a spreadsheet may trim, and for wide characters.
var formula = regexp.MustCompile(`^([\t\r]|\s*[-=+@－＝＋＠])`)

func (c Column) fields(cell Cell) []string {
	const decimals = 6
	switch n := cell.number; {
	case c.Format == Text && formula.MatchString(cell.text):
		return []string{"'" + cell.text} // or a spreadsheet would run it as a formula
	case c.Format == Text || c.Format == Count:
		return []string{cell.text}
	case c.Format == Games:
		return cell.counts[:]
	case c.Interval:
		return []string{fixed(n.Mean, decimals), fixed(n.Low, decimals), fixed(n.High, decimals)}
	default:
		return []string{fixed(n.Mean, decimals)}
	}
}

func fixed(x float64, decimals int) string {
	if math.IsNaN(x) || math.IsInf(x, 0) {
		return ""
	}
	return strconv.FormatFloat(x, 'f', decimals, 64)
}

func (c Column) display(cell Cell) string {
	n, scale, decimals, unit := cell.number, 1.0, 4, ""
	switch c.Format {
	case Percent:
		scale, decimals, unit = 100, 2, "%"
	case Rounded:
		decimals = 0
	case Tenths:
		decimals = 1
	default:
	}
	switch {
	case c.Format == Text || c.Format == Count || c.Format == Games:
		return cell.text
	case math.IsNaN(n.Mean):
		return ""
	case c.Format == Elo:
		return FormatElo(n)
	case c.Format == PValue && n.Mean < 1e-4:
		return "below 0.0001"
	case n.HasInterval():
		return fmt.Sprintf("%s%s (%s to %s)",
			fixed(scale*n.Mean, decimals), unit, fixed(scale*n.Low, decimals), fixed(scale*n.High, decimals))
	default:
		return fixed(scale*n.Mean, decimals) + unit
	}
}

// FormatElo writes a lead in whole points, with its interval in brackets.
func FormatElo(e stats.Estimate) string {
	points := func(x float64) string {
		if x = math.Round(x); x == 0 {
			return "0"
		}
		return fmt.Sprintf("%+.0f", x)
	}
	bounds := points(e.Low) + " to " + points(e.High)
	switch open := [2]bool{math.IsInf(e.Low, 0), math.IsInf(e.High, 0)}; {
	case !e.HasInterval():
		return points(e.Mean)
	case open[0] && open[1]:
		bounds = "no bound"
	case open[0]:
		bounds = "at most " + points(e.High)
	case open[1]:
		bounds = "at least " + points(e.Low)
	}
	if math.IsInf(e.Mean, 0) {
		return bounds
	}
	return fmt.Sprintf("%s (%s)", points(e.Mean), bounds)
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
