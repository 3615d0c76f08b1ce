package present

import (
	"math"
	"slices"
	"strings"

	"github.com/evallab/evallab/eval"
	"github.com/evallab/evallab/experiments/internal/learn"
	"github.com/evallab/evallab/experiments/internal/learn/sibling"
	"github.com/evallab/evallab/experiments/internal/measure"
	"github.com/evallab/evallab/experiments/internal/section"
	"github.com/evallab/evallab/internal/arena/stats"
	"github.com/evallab/evallab/internal/input/config"
	"github.com/evallab/evallab/internal/input/text"
	"github.com/evallab/evallab/internal/report"
)

// Table is a [table.NAME] section: a choice of prediction errors, weights or iterations, with published figures beside them.
type Table struct {
	config.Variant
	kind, title, source string

	errors *measure.Choice
	// These are for the other kinds.
	models    []*learn.Model
	weights   []string
	published map[*learn.Model]section.Figures
}

const errorsKind, weightsKind, iterationsKind = "errors", "weights", "iterations"

// TableKeys lists the keys of [ReadTable].
var TableKeys = []string{"kind", "weights", "title", "models", "positions", "measures", "reference", "source", "published"}

// reservedNames are those of the tables that other commands read. Any other gives way to a config's own.
var reservedNames = []string{"errors", "error_gaps", "errors_by_repeat", "error_by_ply", "learning_curves", "positions", "shared_weights", "matches", "matches_by_repeat"}

// ReadTable reads a section.
func ReadTable(v config.Variant, t *config.Table, s *Scope) *Table {
	if slices.Contains(reservedNames, strings.ToLower(v.FileName())) {
		t.Fail("", "every run writes a table of this name; choose another")
	}
	table := &Table{
		Variant: v, title: config.Get(t, "title", config.String, v.String()), source: section.ReadSource(t),
		kind: config.Get(t, "kind", config.OneOf(errorsKind, weightsKind, iterationsKind), errorsKind), published: map[*learn.Model]section.Figures{},
	}
	if table.kind != weightsKind {
		t.Ignore("on a table of kind "+table.kind, "weights")
	}
	if table.kind == errorsKind {
		table.errors = measure.ReadChoice(t, s.Models, s.Sets)
		return table
	}
	t.Ignore("on a table of kind "+table.kind, "positions", "measures", "reference")
	fits, lack, keys := func(m *learn.Model) bool { return m.Kind == sibling.Kind }, "does not compare siblings, and has no iterations", sibling.ColumnNames()
	if table.kind == weightsKind {
		fits = func(m *learn.Model) bool { return m.WeightNames() != nil && m.Features.Spec().StageCount() == 1 }
		lack, keys = "does not have just one weight for each plane", []string{"weights", sibling.Disagreement}
	}
	for _, m := range config.SelectAll(t, "models", "model", s.Models) {
		if fits(m) {
			table.models, table.weights = append(table.models, m), append(table.weights, m.WeightNames()...)
		} else if t.Has("models") {
			t.Fail("models", "%s %s", m, lack)
		}
	}
	if len(table.models) == 0 {
		t.Fail("", "the config has no model that this table can show")
	}
	if all := config.Distinct(table.weights); table.kind == weightsKind {
		table.weights = config.Get(t, "weights", config.Set(config.OneOf(all...)), all)
	}
	t.Entries("published", keys, table.readPublished)
	return table
}

// numberOrGap takes a number, or "-" where a table has none.
func numberOrGap(value any) (float64, error) {
	if value == "-" {
		return math.NaN(), nil
	}
	return config.Number(value)
}

func (table *Table) readPublished(selector string, t *config.Table) {
	given := section.Figures{}
	if table.kind == weightsKind {
		weights := config.Get(t, "weights", config.List(numberOrGap), nil)
		if t.Has("weights") && len(weights) != len(table.weights) {
			t.Fail("weights", "must have a number for each of the table's %d weights: %s", len(table.weights), strings.Join(table.weights, ", "))
			return
		}
		for i, weight := range weights {
			given[table.weights[i]] = []float64{weight}
		}
		if t.Has(sibling.Disagreement) {
			given[sibling.Disagreement] = []float64{config.Get(t, sibling.Disagreement, config.Number, 0)}
		}
	} else {
		for _, name := range sibling.ColumnNames() {
			given[name] = config.Get(t, name, config.List(numberOrGap), nil)
		}
	}
	picked := config.Filter(table.models, func(m *learn.Model) bool { return m.Matches(selector) })
	if len(picked) == 0 {
		t.Fail("", "the table has no such model; %s", text.Suggest(selector, config.NamesOf(table.models)))
	}
	for _, m := range picked {
		if table.published[m] != nil {
			t.Fail("", "%s has published figures already", m)
		}
		table.published[m] = given
	}
}

func (table *Table) tabulate(r Results) (t report.Table) {
	switch table.kind {
	case errorsKind:
		t = r.Errors.ChosenTable(table.errors, table.source)
	case weightsKind:
		t = table.tabulateWeights(r.Models)
		t.Note += section.PublishedNote(table.source)
	default:
		t = sibling.IterationsTable(r.Models.Only(table.models), table.published)
		t.Note += section.PublishedNote(table.source)
	}
	t.Name, t.Title = table.FileName(), table.title
	return t
}

func (table *Table) tabulateWeights(r learn.Results) report.Table {
	format := report.Rounded
	if slices.ContainsFunc(table.models, func(m *learn.Model) bool { return m.Target != eval.Score }) {
		format = report.Decimal
	}
	names, columns, note := table.weights, report.Columns{}.Text("model", "figures").Estimate(format, table.weights...), "These are the finished models' weights."
	if slices.ContainsFunc(table.models, sibling.Measured) {
		names, columns = append(slices.Clone(names), sibling.Disagreement), columns.Estimate(report.Decimal, sibling.Disagreement)
		note += " " + sibling.DisagreementNote
	}
	t := report.Table{Columns: columns, Note: note}
	for _, m := range table.models {
		ours, published := []report.Cell{report.Name(m), report.Word(section.Ours)}, []report.Cell{report.Name(m), report.Word(section.Published)}
		for _, name := range names {
			ours = append(ours, report.Estimate(finalValue(r, m, name)))
			published = append(published, report.Number(table.published[m].At(name, 0)))
		}
		t.Add(ours...)
		if table.published[m] != nil {
			t.Add(published...)
		}
	}
	return t
}

// finalValue returns the sum of some named weights of a model, or its last disagreement.
func finalValue(r learn.Results, m *learn.Model, names ...string) stats.Estimate {
	if names[0] == sibling.Disagreement {
		return sibling.FinalDisagreement(r, m)
	}
	return stats.MeanOf(r.Of(m), func(t learn.Trained) (sum float64) {
		weights := t.Unpack().Weights
		for _, name := range names {
			i := slices.Index(m.WeightNames(), name)
			if i < 0 {
				return math.NaN()
			}
			sum += weights[i]
		}
		return sum
	})
}
