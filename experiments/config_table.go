package experiments

import (
	"math"
	"slices"
	"strings"

	"github.com/evallab/evallab/internal/input/config"
	"github.com/evallab/evallab/internal/input/text"
)

// tableSpec is a [table.NAME] section: a choice of prediction errors, weights or
// iterations, with published figures beside them.
type tableSpec struct {
	section
	title, source string
	reference     *model
	measures      measureList
	rows          []tableRow

	kind tableKind
	// These are for the kinds other than errors.
	models  []*model
	weights []string
	figures map[*model]figures
}

type tableKind string

const (
	errorsKind     tableKind = "errors"
	weightsKind    tableKind = "weights"
	iterationsKind tableKind = "iterations"
)

type tableRow struct {
	exam
	published *publishedErrors // nil if there are none
}

// publishedErrors holds NaN for a figure that is not given.
type publishedErrors struct{ meanError, accuracy float64 }

var (
	tableKeys     = []string{"kind", "weights", "title", "models", "positions", "measures", "reference", "source", "published"}
	publishedKeys = []string{"mean_error", "accuracy"}
)

func (p *Plan) readTable(v config.Variant, t *config.Table) {
	if slices.Contains(standardTables, strings.ToLower(v.FileName())) {
		t.Fail("", "every run writes a table of this name; choose another")
	}
	table := &tableSpec{section: section{v}, title: config.Get(t, "title", config.String, v.String()), source: readSource(t)}
	p.tables = append(p.tables, table)
	if table.kind = config.Get(t, "kind", config.OneOf(errorsKind, weightsKind, iterationsKind), errorsKind); table.kind != weightsKind {
		t.Ignore("on a table of kind "+string(table.kind), "weights")
	}
	if table.kind != errorsKind {
		p.readLearningTable(table, t)
		return
	}
	table.reference = selectOne(t, "reference", "model", p.models)
	for _, name := range config.Get(t, "measures", config.Set(config.OneOf(measureNames()...)), measureNames()[:2]) {
		table.measures = append(table.measures, measureNamed(name))
	}
	for _, e := range exams(selectAll(t, "models", "model", p.models), selectAll(t, "positions", "set of positions", p.sets)) {
		table.rows = append(table.rows, tableRow{exam: e})
	}
	if len(table.rows) == 0 {
		t.Fail("", "a table needs a [model.NAME] and a [positions.NAME] section to draw on")
	}
	t.Entries("published", publishedKeys, table.readPublished)
}

// readSource reads where a section's published figures come from.
func readSource(t *config.Table) string {
	if t.Has("published") {
		t.Require("source")
	} else {
		t.Ignore("without published figures", "source")
	}
	return config.Get(t, "source", config.String, "")
}

// readPublished puts figures beside the rows whose model or positions a selector picks.
func (table *tableSpec) readPublished(selector string, t *config.Table) {
	figures := &publishedErrors{
		meanError: config.Get(t, "mean_error", config.Between(0, 1), math.NaN()),
		accuracy:  config.Get(t, "accuracy", config.Between(0, 1), math.NaN()),
	}
	var names []string
	found := false
	for i := range table.rows {
		row := &table.rows[i]
		names = append(names, row.model.String(), row.set.String())
		if !row.model.Matches(selector) && !row.set.Matches(selector) {
			continue
		}
		if row.published != nil {
			t.Fail("", "the row of %s on %s has published figures already", row.model, row.set)
		}
		row.published, found = figures, true
	}
	if slices.Sort(names); !found {
		t.Fail("", "no row has such a model or positions; %s", text.Suggest(selector, slices.Compact(names)))
	}
}
