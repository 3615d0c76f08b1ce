package experiments

import (
	"math"
	"slices"
	"strings"

	"github.com/evallab/evallab/internal/input/config"
	"github.com/evallab/evallab/internal/input/text"
)

// figures holds what a paper says of one model, by column: a number, or one for each
// iteration from 0. NaN stands for none.
type figures map[string][]float64

func (f figures) at(column string, i int) float64 {
	if i < len(f[column]) {
		return f[column][i]
	}
	return math.NaN()
}

// numberOrGap takes a number, or "-" where a table has none.
func numberOrGap(value any) (float64, error) {
	if value == "-" {
		return math.NaN(), nil
	}
	return config.Number(value)
}

// readLearningTable reads a table of weights or of iterations.
func (p *Plan) readLearningTable(table *tableSpec, t *config.Table) {
	t.Ignore("on a table of kind "+string(table.kind), "positions", "measures", "reference")
	fits := func(m *model) bool { return m.comparison != nil }
	lack := "does not compare siblings, and has no iterations"
	if table.kind == weightsKind {
		fits = func(m *model) bool {
			return m.features != nil && weightNames(m.features) != nil && m.features.Spec().StageCount() == 1 && m.linear()
		}
		lack = "does not have just one weight for each plane"
	}
	for _, m := range selectAll(t, "models", "model", p.models) {
		if fits(m) {
			table.models = append(table.models, m)
		} else if t.Has("models") {
			t.Fail("models", "%s %s", m, lack)
		}
	}
	if len(table.models) == 0 {
		t.Fail("", "the config has no model that this table can show")
		return
	}
	keys := iterationColumnNames()
	if table.kind == weightsKind {
		table.chooseWeights(t)
		keys = []string{"weights", disagreement.name}
	}
	table.figures = map[*model]figures{}
	t.Entries("published", keys, table.readFigures)
}

func (table *tableSpec) chooseWeights(t *config.Table) {
	var all []string
	for _, m := range table.models {
		for _, name := range weightNames(m.features) {
			if !slices.Contains(all, name) {
				all = append(all, name)
			}
		}
	}
	table.weights = config.Get(t, "weights", config.Set(config.OneOf(all...)), all)
}

func (table *tableSpec) readFigures(selector string, t *config.Table) {
	given, list := figures{}, config.List(numberOrGap)
	if table.kind == weightsKind {
		weights := config.Get(t, "weights", list, nil)
		if t.Has("weights") && len(weights) != len(table.weights) {
			t.Fail("weights", "must have a number for each of the table's %d weights: %s", len(table.weights), strings.Join(table.weights, ", "))
			return
		}
		for i, weight := range weights {
			given[table.weights[i]] = []float64{weight}
		}
		if t.Has(disagreement.name) {
			given[disagreement.name] = []float64{config.Get(t, disagreement.name, config.Number, 0)}
		}
	} else {
		for _, name := range iterationColumnNames() {
			given[name] = config.Get(t, name, list, nil)
		}
	}
	picked := slices.DeleteFunc(slices.Clone(table.models), func(m *model) bool { return !m.Matches(selector) })
	if len(picked) == 0 {
		t.Fail("", "the table has no such model; %s", text.Suggest(selector, namesOf(table.models)))
	}
	for _, m := range picked {
		if table.figures[m] != nil {
			t.Fail("", "%s has published figures already", m)
		}
		table.figures[m] = given
	}
}
