package experiments

import (
	"fmt"
	"math"
	"slices"

	"github.com/evallab/evallab/internal/arena/stats"
	"github.com/evallab/evallab/internal/fit/sibling"
	"github.com/evallab/evallab/internal/report"
)

// iterationColumn is something measured after each iteration: of the agreement on
// held-out games, or else of the fit.
type iterationColumn struct {
	name, axis  string
	format      report.Format
	ofAgreement func(sibling.Agreement) float64
	ofFit       func(iteration) float64
}

var (
	disagreement     = iterationColumn{name: "disagreement", axis: "disagreement", format: report.Decimal, ofAgreement: sibling.Agreement.Disagreement}
	iterationColumns = []iterationColumn{
		disagreement,
		{name: "with_ties", axis: "agreement, with ties", format: report.Percent, ofAgreement: sibling.Agreement.WithTies},
		{name: "without_ties", axis: "agreement, without ties", format: report.Percent, ofAgreement: sibling.Agreement.WithoutTies},
		{name: "non_zero", axis: "weights that are not 0", format: report.Rounded, ofFit: func(it iteration) float64 { return float64(it.nonZero) }},
		{name: "mean_size", format: report.Decimal, ofFit: func(it iteration) float64 { return it.meanSize }},
		{name: "largest_change", format: report.Rounded, ofFit: func(it iteration) float64 { return it.ifFitted(it.largestChange) }},
		{name: "pairs", format: report.Rounded, ofFit: func(it iteration) float64 { return it.ifFitted(float64(it.pairs)) }},
		{name: "updates", format: report.Rounded, ofFit: func(it iteration) float64 { return it.ifFitted(float64(len(it.objective) - 1)) }},
	}
)

func (it iteration) ifFitted(x float64) float64 {
	if it.objective == nil {
		return math.NaN()
	}
	return x
}

func iterationColumnNames() (names []string) {
	for _, c := range iterationColumns {
		names = append(names, c.name)
	}
	return names
}

// after estimates a column. An agreement's interval is over the repeats, or in a single
// run over the games. The other columns get none.
func (r *run) after(m *model, number int, c iterationColumn) stats.Estimate {
	if c.ofFit != nil {
		return point(meanOf(r.trained[m], func(t *training) float64 { return c.ofFit(t.iterations[number]) }).Mean)
	}
	total := func(t *training) (sum sibling.Agreement) {
		for _, a := range t.iterations[number].byGame {
			sum.Add(a, 1)
		}
		return sum
	}
	e := meanOf(r.trained[m], func(t *training) float64 { return c.ofAgreement(total(t)) })
	if first := r.trained[m][0]; r.repeats == 1 && len(first.iterations[number].byGame) > 1 {
		var withoutEach []float64
		whole := total(first)
		for _, a := range first.iterations[number].byGame {
			rest := whole
			rest.Add(a, -1)
			withoutEach = append(withoutEach, c.ofAgreement(rest))
		}
		e = stats.Jackknife(e.Mean, withoutEach)
	}
	if c.format == report.Percent {
		return e.Clamp(0, 1)
	}
	return e.Clamp(0, math.Inf(1))
}

// point is an estimate with no interval.
func point(x float64) stats.Estimate { return stats.Mean([]float64{x}) }

func (p *Plan) comparingModels() []*model {
	return slices.DeleteFunc(slices.Clone(p.models), func(m *model) bool { return m.comparison == nil })
}

const (
	oursWord, publishedWord = "ours", "published"
	disagreementNote        = "Disagreement is a soft count of the moves valued above the played one, for each position of held-out games."
)

func (r *run) tabulateIterations(name string, spec *tableSpec) report.Table {
	t := report.Table{
		Name: name, Title: spec.title, Columns: append(append(words("model"), whole("iteration")), words("figures")...),
		Note: disagreementNote + " Agreement, with and without ties, is the share of played moves that are valued highest. " +
			"Sizes and changes of weights are in points, and the mean is over those that are not 0.",
	}
	for _, c := range iterationColumns {
		t.Columns = append(t.Columns, report.Column{Name: c.name, Format: c.format, Interval: c.ofAgreement != nil})
	}
	for _, m := range spec.models {
		row := func(number int, whose string, value func(iterationColumn) stats.Estimate) {
			cells := []report.Cell{report.Word(m.String()), report.Whole(number), report.Word(whose)}
			for _, c := range iterationColumns {
				cells = append(cells, report.Estimate(value(c)))
			}
			t.Rows = append(t.Rows, cells)
		}
		for number := range m.comparison.iterations + 1 {
			row(number, oursWord, func(c iterationColumn) stats.Estimate { return r.after(m, number, c) })
			if given := spec.figures[m]; slices.ContainsFunc(iterationColumns, func(c iterationColumn) bool { return !math.IsNaN(given.at(c.name, number)) }) {
				row(number, publishedWord, func(c iterationColumn) stats.Estimate { return point(given.at(c.name, number)) })
			}
		}
		if c, measured := m.comparison, len(r.trained[m][0].iterations[0].byGame); measured > 0 && len(spec.models) <= maxPanels {
			t.Note += fmt.Sprintf(" %s is measured on %s of %s.", m, count(measured, string(c.part)+" game"), c.records)
		}
	}
	if spec.source != "" {
		t.Note += " " + publishedNote(spec.source)
	}
	return t
}

// finalValue returns the sum of some named weights of a model, or its last disagreement.
func (r *run) finalValue(m *model, names ...string) stats.Estimate {
	if names[0] == disagreement.name {
		if m.comparison == nil {
			return point(math.NaN())
		}
		return r.after(m, m.comparison.iterations, disagreement)
	}
	return meanOf(r.trained[m], func(t *training) (sum float64) {
		weights := t.final().Weights
		for _, name := range names {
			i := slices.Index(weightNames(m.features), name)
			if i < 0 {
				return math.NaN()
			}
			sum += weights[i]
		}
		return sum
	})
}

func (r *run) tabulateWeights(spec *tableSpec) report.Table {
	t, names := report.Table{Name: spec.FileName(), Title: spec.title, Columns: words("model", "figures")}, spec.weights
	format := report.Rounded
	if slices.ContainsFunc(spec.models, func(m *model) bool { return !m.inPoints() }) {
		format = report.Decimal
	}
	for _, name := range names {
		t.Columns = append(t.Columns, estimated(name, format))
	}
	t.Note = "These are the finished models' weights."
	if slices.ContainsFunc(spec.models, func(m *model) bool { return m.comparison != nil && m.comparison.testGames > 0 }) {
		names, t.Columns = append(slices.Clone(names), disagreement.name), append(t.Columns, estimated(disagreement.name, disagreement.format))
		t.Note += " " + disagreementNote
	}
	for _, m := range spec.models {
		ours, published := []report.Cell{report.Word(m.String()), report.Word(oursWord)}, []report.Cell{report.Word(m.String()), report.Word(publishedWord)}
		for _, name := range names {
			ours, published = append(ours, report.Estimate(r.finalValue(m, name))), append(published, report.Number(spec.figures[m].at(name, 0)))
		}
		if t.Rows = append(t.Rows, ours); spec.figures[m] != nil {
			t.Rows = append(t.Rows, published)
		}
	}
	if spec.source != "" {
		t.Note += " " + publishedNote(spec.source)
	}
	return t
}

func (r *run) tabulateUpdates() report.Table {
	t := report.Table{
		Name: updatesTable, Title: "Updates",
		Columns: append(words("model"), whole("iteration"), whole("update"), single("objective", report.Decimal)),
	}
	for _, m := range r.comparingModels() {
		for number, it := range r.trained[m][0].iterations {
			for update, objective := range it.objective {
				t.Rows = append(t.Rows, []report.Cell{report.Word(m.String()), report.Whole(number), report.Whole(update), report.Number(objective)})
			}
		}
	}
	return t
}
