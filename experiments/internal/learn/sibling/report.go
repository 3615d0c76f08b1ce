package sibling

import (
	"fmt"
	"math"
	"slices"

	"github.com/evallab/evallab/experiments/internal/learn"
	"github.com/evallab/evallab/experiments/internal/section"
	"github.com/evallab/evallab/internal/arena/stats"
	"github.com/evallab/evallab/internal/fit/sibling"
	"github.com/evallab/evallab/internal/report"
)

// column is something measured after each iteration: of the agreement on held-out games, or else of the fit.
type column struct {
	name, axis  string
	format      report.Format
	ofAgreement func(sibling.Agreement) float64
	ofFit       func(iteration) float64
}

// Disagreement names the first column, and DisagreementNote explains it.
const (
	Disagreement     = "disagreement"
	DisagreementNote = "Disagreement is a soft count of the moves valued above the played one, for each position of held-out games."
)

var columns = []column{
	{name: Disagreement, axis: "disagreement", format: report.Decimal, ofAgreement: sibling.Agreement.Disagreement},
	{name: "with_ties", axis: "agreement, with ties", format: report.Percent, ofAgreement: sibling.Agreement.WithTies},
	{name: "without_ties", axis: "agreement, without ties", format: report.Percent, ofAgreement: sibling.Agreement.WithoutTies},
	{name: "non_zero", axis: "weights that are not 0", format: report.Rounded, ofFit: func(it iteration) float64 { return float64(it.nonZero) }},
	{name: "mean_size", format: report.Decimal, ofFit: func(it iteration) float64 { return it.meanSize }},
	{name: "largest_change", format: report.Rounded, ofFit: func(it iteration) float64 { return it.ifFitted(it.largestChange) }},
	{name: "pairs", format: report.Rounded, ofFit: func(it iteration) float64 { return it.ifFitted(float64(it.pairs)) }},
	{name: "updates", format: report.Rounded, ofFit: func(it iteration) float64 { return it.ifFitted(float64(len(it.objective) - 1)) }},
}

func (it iteration) ifFitted(x float64) float64 {
	if it.objective == nil {
		return math.NaN()
	}
	return x
}

// ColumnNames lists what a table of iterations holds.
func ColumnNames() (names []string) {
	for _, c := range columns {
		names = append(names, c.name)
	}
	return names
}

// Measured reports whether a model compares siblings, and has its agreement measured.
func Measured(m *learn.Model) bool {
	l, ok := m.Learner.(*learner)
	return ok && l.testGames > 0
}

// FinalDisagreement is NaN for a model that is not [Measured].
func FinalDisagreement(r learn.Results, m *learn.Model) stats.Estimate {
	if !Measured(m) {
		return stats.Point(math.NaN())
	}
	return columns[0].after(r, m, m.Iterations)
}

// after estimates a column. An agreement's interval is over the repeats, or in a single
// run over the games. The other columns get none.
func (c column) after(r learn.Results, m *learn.Model, number int) stats.Estimate {
	logs := learn.Logs[[]iteration](r, m)
	if c.ofFit != nil {
		return stats.Point(stats.MeanOf(logs, func(log []iteration) float64 { return c.ofFit(log[number]) }).Mean)
	}
	total := func(log []iteration) (sum sibling.Agreement) {
		for _, a := range log[number].byGame {
			sum.Add(a, 1)
		}
		return sum
	}
	e := stats.MeanOf(logs, func(log []iteration) float64 { return c.ofAgreement(total(log)) })
	if byGame := logs[0][number].byGame; len(logs) == 1 && len(byGame) > 1 {
		var withoutEach []float64
		whole := total(logs[0])
		for _, a := range byGame {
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

func tables(r learn.Results) section.Tables {
	updates := report.Table{Name: "updates", Title: "Updates", Columns: report.Columns{}.Text("model").Count("iteration", "update").Number(report.Decimal, "objective")}
	for _, m := range r.Models {
		for number, it := range learn.Logs[[]iteration](r, m)[0] {
			for update, objective := range it.objective {
				updates.Add(report.Name(m), report.Whole(number), report.Whole(update), report.Number(objective))
			}
		}
	}
	return section.Tables{Headline: []report.Table{IterationsTable(r, nil)}, Linked: []report.Table{updates}}
}

// IterationsTable has a row for each iteration, and under it one of any published figures.
func IterationsTable(r learn.Results, published map[*learn.Model]section.Figures) report.Table {
	t := report.Table{
		Name: "iterations", Title: "Iterations", Columns: report.Columns{}.Text("model").Count("iteration").Text("figures"),
		Note: DisagreementNote + " Agreement, with and without ties, is the share of played moves that are valued highest. " +
			"Sizes and changes of weights are in points, and the mean is over those that are not 0.",
	}
	for _, c := range columns {
		t.Columns = append(t.Columns, report.Column{Name: c.name, Format: c.format, Interval: c.ofAgreement != nil})
	}
	for _, m := range r.Models {
		for number := range m.Iterations + 1 {
			row := func(whose string, value func(column) stats.Estimate) {
				cells := []report.Cell{report.Name(m), report.Whole(number), report.Word(whose)}
				for _, c := range columns {
					cells = append(cells, report.Estimate(value(c)))
				}
				t.Add(cells...)
			}
			row(section.Ours, func(c column) stats.Estimate { return c.after(r, m, number) })
			if slices.ContainsFunc(columns, func(c column) bool { return !math.IsNaN(published[m].At(c.name, number)) }) {
				row(section.Published, func(c column) stats.Estimate { return stats.Point(published[m].At(c.name, number)) })
			}
		}
		if l, measured := m.Learner.(*learner), len(learn.Logs[[]iteration](r, m)[0][0].byGame); measured > 0 && len(r.Models) <= section.MaxPanels {
			t.Note += fmt.Sprintf(" %s is measured on %s of %s.", m, section.Count(measured, string(l.part)+" game"), l.records)
		}
	}
	return t
}

// DrawIterations draws that table, with any published figures from a source.
func DrawIterations(d *section.Drawing, r learn.Results, published map[*learn.Model]section.Figures, source string) report.Figure {
	for _, m := range section.AtMost(d, section.MaxSeries/2, "models", r.Models) {
		for _, c := range columns {
			for number := 0; c.axis != "" && number <= m.Iterations; number++ {
				axes := report.Axes{X: "iteration", Y: c.axis}
				d.AddPoint(axes, m.String(), float64(number), c.after(r, m, number))
				d.AddPoint(axes, m.String()+", "+section.Published, float64(number), stats.Point(published[m].At(c.name, number)))
			}
		}
	}
	return report.Figure{Title: "Iterations", Caption: "Agreement with the moves of held-out games. Bands are 95% intervals." + section.PublishedNote(source), Chart: d.Lines()}
}

// DrawLosses draws the loss functions.
func DrawLosses(d *section.Drawing) report.Figure {
	const steps, maxMargin, maxLoss = 60, 3.0, 4
	for i := range steps + 1 {
		margin := float64(maxMargin * (2*float64(i)/steps - 1))
		add := func(name string, loss float64) {
			if loss <= maxLoss {
				d.AddPoint(report.Axes{X: "margin of the played move", Y: "loss"}, name, margin, stats.Point(loss))
			}
		}
		for _, loss := range sibling.Losses() {
			add(string(loss), loss.At(margin))
		}
		add("squared error", (1-margin)*(1-margin))
	}
	return report.Figure{
		Title: "Losses", Chart: d.Lines(),
		Caption: "What a pair of siblings costs. The squared error is only for comparison: it punishes a pair for being far in the right order.",
	}
}
