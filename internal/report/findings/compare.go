package findings

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/evallab/evallab/internal/arena/stats"
	"github.com/evallab/evallab/internal/report"
)

// measure is a column of a standard table that means the same in every run.
type measure struct {
	table, column, title string
	format               report.Format
	// name is empty for a row that is left out.
	name func(row) string
}

func evaluationName(r row) string { return r["model"] + " on " + r["positions"] }

var measures = []measure{
	{"matches", "score", "Score", report.Percent, func(r row) string { return r["match"] + ": " + r["player"] + " against " + r["opponent"] }},
	{"errors", "mean_error", "Mean error", report.Decimal, evaluationName},
	{"errors", "accuracy", "Accuracy", report.Percent, evaluationName},
	{"errors", "stone_error", "Stone error", report.Decimal, evaluationName},
	{"fits", "validation_error", "Validation error, against each model's own labels", report.Decimal, func(r row) string { return r["model"] }},
	{"iterations", "without_ties", "Held-out moves picked", report.Percent, func(r row) string {
		if r["figures"] != "ours" {
			return ""
		}
		return r["model"] + " after iteration " + r["iteration"]
	}},
}

const gapNote = "Brackets hold 95% intervals. A gap is a run's figure minus that of run 1; its interval takes the runs to be independent, " +
	"and is not corrected for the number of rows."

// Comparison is runs side by side, numbered from 1.
type Comparison struct {
	runs []Run
	// figures has a table for each measure that some run has. All have the same columns.
	figures []report.Table
}

// Compare lines rows up by their names.
func Compare(runs []Run) Comparison {
	c := Comparison{runs: runs}
	for _, m := range measures {
		if t := m.compare(runs); len(t.Rows) > 0 {
			c.figures = append(c.figures, t)
		}
	}
	return c
}

func (c Comparison) tables() []report.Table {
	runs := report.Table{Title: "Runs", Columns: []report.Column{{Name: "run", Format: report.Count}, {Name: "folder"}, {Name: "game"}}}
	for i, r := range c.runs {
		runs.Rows = append(runs.Rows, []report.Cell{report.Whole(i + 1), report.Word(r.folder), report.Word(r.game())})
	}
	return slices.DeleteFunc(append([]report.Table{runs, compareSettings(c.runs)}, c.figures...), func(t report.Table) bool { return len(t.Rows) == 0 })
}

// Markdown suits a terminal too, and ends with each run's finding and command.
func (c Comparison) Markdown() string {
	var out strings.Builder
	for _, t := range c.tables() {
		fmt.Fprintf(&out, "## %s\n\n%s\n", t.Heading(), t.Markdown())
	}
	out.WriteString(gapNote + "\n\n")
	for i, r := range c.runs {
		fmt.Fprintf(&out, "## Run %d\n\n%s\n\n%s", i+1, report.EscapeMarkdown(r.tables.Finding()), report.WrittenBy(r.Command))
	}
	return strings.TrimSuffix(out.String(), "\n")
}

// LaTeX gives a tabular for each table.
func (c Comparison) LaTeX() string {
	var tables []string
	for _, t := range c.tables() {
		tables = append(tables, t.LaTeX())
	}
	return "% " + gapNote + "\n\n" + strings.Join(tables, "\n")
}

// CSV gives the figures as one table, with a first column that names the measure.
func (c Comparison) CSV() ([]byte, error) {
	all := report.Table{Columns: append([]report.Column{{Name: "measure"}}, figureColumns(len(c.runs), report.Decimal)...)}
	for _, t := range c.figures {
		for _, cells := range t.Rows {
			all.Rows = append(all.Rows, append([]report.Cell{report.Word(t.Name)}, cells...))
		}
	}
	return all.CSV()
}

func figureColumns(runs int, format report.Format) []report.Column {
	columns := []report.Column{{Name: "of"}}
	for i := range runs {
		columns = append(columns, report.Column{Name: fmt.Sprint("run_", i+1), Format: format, Interval: true})
	}
	for i := 1; i < runs; i++ {
		columns = append(columns, report.Column{Name: fmt.Sprint("gap_", i+1), Format: format, Interval: true})
	}
	return columns
}

func (m measure) compare(runs []Run) report.Table {
	var names []string
	values := map[string][]stats.Estimate{}
	for i, run := range runs {
		for _, r := range having(run.tables.rows(m.table), m.column) {
			name := m.name(r)
			if name == "" {
				continue
			} else if values[name] == nil {
				names, values[name] = append(names, name), slices.Repeat([]stats.Estimate{stats.Mean(nil)}, len(runs))
			}
			values[name][i] = r.estimate(m.column)
		}
	}
	t := report.Table{Name: m.column, Title: m.title, Columns: figureColumns(len(runs), m.format)}
	for _, name := range names {
		cells := []report.Cell{report.Word(name)}
		for _, value := range values[name] {
			cells = append(cells, report.Estimate(value))
		}
		for _, value := range values[name][1:] {
			cells = append(cells, report.Estimate(value.Minus(values[name][0])))
		}
		t.Rows = append(t.Rows, cells)
	}
	return t
}

// compareSettings leaves out a key that only one run has, as do all those of a section that the others lack.
func compareSettings(runs []Run) report.Table {
	t, values := report.Table{Title: "Settings that differ", Columns: []report.Column{{Name: "key"}}}, map[string][]string{}
	for i, r := range runs {
		t.Columns = append(t.Columns, report.Column{Name: fmt.Sprint("run_", i+1)})
		for key, value := range r.settings {
			values[key] = append(values[key], value)
		}
	}
	for _, key := range slices.Sorted(maps.Keys(values)) {
		if len(slices.Compact(values[key])) < 2 || key == "description" || strings.HasPrefix(key, "slurm.") {
			continue
		}
		cells := []report.Cell{report.Word(key)}
		for _, r := range runs {
			cells = append(cells, report.Word(r.settings[key]))
		}
		t.Rows = append(t.Rows, cells)
	}
	return t
}
