package measure

import (
	"fmt"

	"gonum.org/v1/plot/plotter"

	"github.com/evallab/evallab/experiments/internal/data"
	"github.com/evallab/evallab/experiments/internal/learn"
	"github.com/evallab/evallab/experiments/internal/section"
	"github.com/evallab/evallab/internal/arena/stats"
	"github.com/evallab/evallab/internal/compute/stream"
	"github.com/evallab/evallab/internal/input/config"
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
		row = append(row, report.Estimate(r.Final(e, m)))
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
			gaps.Add(e.row(report.Name(reference), report.Estimate(r.Gap(Gap{e, reference, MeanError})))...)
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
