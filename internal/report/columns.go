package report

import (
	"fmt"
	"math"
	"slices"

	"github.com/evallab/evallab/internal/arena/stats"
)

// Columns builds a table's columns from left to right.
type Columns []Column

// Text adds columns of words.
func (c Columns) Text(names ...string) Columns { return c.Number(Text, names...) }

// Count adds columns of whole numbers.
func (c Columns) Count(names ...string) Columns { return c.Number(Count, names...) }

// Number adds columns in a format.
func (c Columns) Number(format Format, names ...string) Columns { return c.add(format, false, names) }

// Estimate adds columns with an interval.
func (c Columns) Estimate(format Format, names ...string) Columns { return c.add(format, true, names) }

func (c Columns) add(format Format, interval bool, names []string) Columns {
	for _, name := range names {
		c = append(slices.Clip(c), Column{Name: name, Format: format, Interval: interval})
	}
	return c
}

// Optional adds columns that are shown only if they hold something.
func (c Columns) Optional(more Columns) Columns {
	for _, column := range more {
		column.Optional = true
		c = append(slices.Clip(c), column)
	}
	return c
}

// shown returns the table without its optional columns that are blank.
func (t Table) shown() Table {
	for i, c := range slices.Backward(t.Columns) {
		if c.Optional && !slices.ContainsFunc(t.Rows, func(row []Cell) bool { return c.display(row[i]) != "" }) {
			t.Columns, t.Rows = slices.Delete(slices.Clone(t.Columns), i, i+1), slices.Clone(t.Rows)
			for j, row := range t.Rows {
				t.Rows[j] = slices.Delete(slices.Clone(row), i, i+1)
			}
		}
	}
	return t
}

// Add appends a row.
func (t *Table) Add(cells ...Cell) { t.Rows = append(t.Rows, cells) }

// Name returns a cell for a Text column.
func Name(named fmt.Stringer) Cell { return Word(named.String()) }

// YesOrNo returns a cell for a Text column.
func YesOrNo(yes bool) Cell { return Word(map[bool]string{false: "no", true: "yes"}[yes]) }

// Add appends a point, unless y is NaN.
func (s *Series) Add(x float64, y stats.Estimate) {
	if !math.IsNaN(y.Mean) {
		s.X, s.Y = append(s.X, x), append(s.Y, y)
	}
}
