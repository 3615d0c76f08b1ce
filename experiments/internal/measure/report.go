package measure

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/plot/plotter"

	"github.com/evallab/evallab/experiments/internal/data"
	"github.com/evallab/evallab/experiments/internal/learn"
	"github.com/evallab/evallab/experiments/internal/section"
	"github.com/evallab/evallab/internal/arena/stats"
	"github.com/evallab/evallab/internal/compute/stream"
	"github.com/evallab/evallab/internal/input/config"
	"github.com/evallab/evallab/internal/input/text"
	"github.com/evallab/evallab/internal/report"
)

var evaluationColumns = report.Columns{}.Text("model", "positions")

func withEstimates(columns report.Columns, shown []Metric) report.Columns {
	for _, m := range shown {
		columns = columns.Estimate(m.format, m.name)
	}
	return columns
}

func (e Evaluation) row(cells ...report.Cell) []report.Cell {
	return append([]report.Cell{report.Name(e.Model), report.Name(e.Set)}, cells...)
}

func (r *Errors) finalRow(e Evaluation, shown []Metric) []report.Cell {
	row := e.row()
	for _, m := range shown {
		row = append(row, report.Estimate(m.clamp(r.estimate(func(s []sums) float64 { return m.of(s[0]) }, e))))
	}
	return row
}

// Tables returns those of all errors. The first that is linked has each repeat's.
func (r *Errors) Tables(anyRecords bool) section.Tables {
	shown := metrics[:4]
	final := report.Table{
		Name: "errors", Title: "Prediction error", Columns: withEstimates(evaluationColumns, shown),
		Note: noteOn(shown[:2]) + " A stone-difference model's win rate comes from a sigmoid fitted to its training data; " +
			"stone error is the mean distance of its own output from the rollouts' mean stone difference.",
	}
	if anyRecords {
		final.Note = noteOn(shown) + " A stone-difference model's win rate comes from a sigmoid that no test position went into."
	}
	gaps := report.Table{
		Name: "error_gaps", Title: "Error beside the first model", Columns: evaluationColumns.Text("reference").Estimate(report.Decimal, "gap"),
		Note: "The gap is the model's mean error minus the reference's on the same positions: above 0, the reference predicts better. " +
			"Each interval stands alone, with no correction for the number of rows.",
	}
	byRepeat := report.Table{Name: "errors_by_repeat", Title: "Prediction error of each repeat", Columns: evaluationColumns.Count("seed")}
	for _, m := range shown {
		byRepeat.Columns = report.Columns(byRepeat.Columns).Number(m.format, m.name)
	}
	for _, e := range Evaluations(r.models.Models, r.sets) {
		final.Add(r.finalRow(e, shown)...)
		if reference := r.models.Models[0]; e.Model != reference {
			gaps.Add(e.row(report.Name(reference), report.Estimate(r.gap(e, reference, MeanError)))...)
		}
		for repeat, measured := range r.measured[e] {
			row := e.row(report.Whole(r.models.Seed(repeat)))
			for _, m := range shown {
				row = append(row, report.Number(m.of(measured.final())))
			}
			byRepeat.Add(row...)
		}
	}
	ofRecords := config.Filter(r.sets, func(set *data.Positions) bool { return set.Records != nil })
	return section.Tables{
		Headline: []report.Table{final}, Shown: []report.Table{gaps, r.positions.Table(r.sets)},
		Linked: []report.Table{byRepeat, r.curveTable(ByPly, metrics[:2], r.sets), r.curveTable(Learning, metrics[:2], r.sets), r.curveTable(ByStage, metrics, ofRecords)},
	}
}

func (r *Errors) curveTable(c Curve, shown []Metric, sets []*data.Positions) report.Table {
	t := report.Table{Name: c.Name, Title: c.title, Columns: withEstimates(evaluationColumns.Count(c.column), shown)}
	for _, e := range Evaluations(r.models.Models, sets) {
		for _, p := range r.points(c, e) {
			row := e.row(report.Whole(p.x))
			for _, m := range shown {
				row = append(row, report.Estimate(p.estimate(m)))
			}
			t.Add(row...)
		}
	}
	return t
}

// DrawCurves has a panel for each set.
func (r *Errors) DrawCurves(d *section.Drawing, c Curve, metric Metric, models []*learn.Model, sets []*data.Positions) report.Figure {
	var panels []report.LinePanel
	models = section.AtMost(d, section.MaxSeries, "models", models)
	for _, set := range section.AtMost(d, section.MaxPanels, "sets of positions", sets) {
		panel := report.LinePanel{Axes: report.Axes{Title: "positions: " + set.String(), X: c.axis, Y: metric.axis}}
		for _, m := range models {
			series := report.Series{Name: m.String()}
			for _, p := range r.points(c, Evaluation{m, set}) {
				x := float64(p.x)
				if c.Name == ByStage.Name { // where models may differ in the length of a stage
					x = stats.MeanOf(p.repeats, func(s sums) float64 { return s.plies / s.positions }).Mean
				}
				series.Add(x, p.estimate(metric))
			}
			panel.Series = append(panel.Series, series)
		}
		panels = append(panels, panel)
	}
	return report.Figure{Title: c.title, Caption: metric.title + " on the test positions." + d.IntervalsAre("Bands"), Chart: report.Lines(panels)}
}

// DrawPredictions draws some of the first repeat's positions.
func (r *Errors) DrawPredictions(d *section.Drawing, evaluations []Evaluation) report.Figure {
	const maxPoints = 800
	var panels []report.ScatterPanel
	for _, e := range section.AtMost(d, section.MaxPanels, "panels", evaluations) {
		panel := report.ScatterPanel{Axes: report.Axes{Title: e.Model.String(), X: "measured win rate on " + e.Set.String(), Y: "predicted win rate"}}
		model, positions := r.models.Of(e.Model)[0].Unpack(), r.positions[e.Set][0]
		evaluator := model.Evaluator()
		for _, i := range stream.New(d.First, "scatter", 0).Perm(len(positions))[:min(maxPoints, len(positions))] {
			p := positions[i].Clone()
			panel.Points = append(panel.Points, plotter.XY{X: positions[i].WinRate, Y: model.WinRate(p, evaluator.Evaluate(p))})
		}
		panels = append(panels, panel)
	}
	return report.Figure{
		Title:   "Predicted against measured win rate",
		Caption: fmt.Sprintf("Up to %d positions, drawn at random from the repeat with seed %d.", maxPoints, d.First),
		Chart:   report.Scatter("test position", panels),
	}
}

// Choice is a [table.NAME] section of kind errors.
type Choice struct {
	rows      []Evaluation
	metrics   []Metric
	reference *learn.Model
	// published holds a row's mean error and accuracy, either of which may be NaN.
	published map[Evaluation][2]float64
}

// ReadChoice reads the keys of that kind.
func ReadChoice(t *config.Table, models []*learn.Model, sets []*data.Positions) *Choice {
	c := &Choice{reference: config.SelectOne(t, "reference", "model", models), published: map[Evaluation][2]float64{}}
	for _, name := range config.Get(t, "measures", config.Set(config.OneOf(metricNames()...)), metricNames()[:2]) {
		c.metrics = append(c.metrics, metrics[slices.Index(metricNames(), name)])
	}
	c.rows = Evaluations(config.SelectAll(t, "models", "model", models), config.SelectAll(t, "positions", "set of positions", sets))
	if len(c.rows) == 0 {
		t.Fail("", "a table needs a [model.NAME] and a [positions.NAME] section to draw on")
	}
	t.Entries("published", metricNames()[:2], c.readPublished)
	return c
}

// readPublished puts figures beside the rows whose model or positions a selector picks.
func (c *Choice) readPublished(selector string, t *config.Table) {
	figures := [2]float64{config.Get(t, "mean_error", config.Between(0, 1), math.NaN()), config.Get(t, "accuracy", config.Between(0, 1), math.NaN())}
	var names []string
	before := len(c.published)
	for _, e := range c.rows {
		names = append(names, e.Model.String(), e.Set.String())
		if !e.Model.Matches(selector) && !e.Set.Matches(selector) {
			continue
		}
		if _, twice := c.published[e]; twice {
			t.Fail("", "the row of %s on %s has published figures already", e.Model, e.Set)
		}
		c.published[e] = figures
	}
	if len(c.published) == before {
		slices.Sort(names)
		t.Fail("", "no row has such a model or positions; %s", text.Suggest(selector, slices.Compact(names)))
	}
}

// ChosenTable returns the rows and the note of a choice, whose published figures come from a source.
func (r *Errors) ChosenTable(c *Choice, source string) report.Table {
	t, columns, first := report.Table{Note: noteOn(c.metrics)}, withEstimates(evaluationColumns, c.metrics), c.metrics[0]
	if c.reference != nil {
		columns = columns.Estimate(first.format, "gap")
		t.Note += fmt.Sprintf(" The gap is the model's %s minus that of %s on the same positions.", strings.ReplaceAll(first.name, "_", " "), c.reference)
	}
	if len(c.published) > 0 {
		columns = columns.Number(report.Decimal, "published_mean_error").Number(report.Percent, "published_accuracy")
		t.Note += section.PublishedNote(source)
	}
	t.Columns = columns
	for _, e := range c.rows {
		row := r.finalRow(e, c.metrics)
		if e.Model == c.reference {
			row = append(row, report.Number(math.NaN()))
		} else if c.reference != nil {
			row = append(row, report.Estimate(r.gap(e, c.reference, first)))
		}
		if figures, given := c.published[e]; given {
			row = append(row, report.Number(figures[0]), report.Number(figures[1]))
		} else if len(c.published) > 0 {
			row = append(row, report.Number(math.NaN()), report.Number(math.NaN()))
		}
		t.Add(row...)
	}
	return t
}
