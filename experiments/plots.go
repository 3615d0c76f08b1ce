package experiments

import (
	"cmp"
	"fmt"
	"math"

	"gonum.org/v1/plot/plotter"

	"github.com/evallab/evallab/internal/compute/stream"
	"github.com/evallab/evallab/internal/report"
)

// More than these would make a plot unreadable, and its files large.
const (
	maxSeries  = 16
	maxPanels  = 12
	maxRows    = 60
	maxScatter = 800
)

// drawing is a figure under construction.
type drawing struct {
	*run
	spec *plotSpec
	// cuts says what was left out for lack of room.
	cuts string
}

func (r *run) draw(spec *plotSpec) report.Figure {
	d := &drawing{run: r, spec: spec}
	var f report.Figure
	switch spec.kind {
	case learningCurvesPlot:
		f = d.curves("Learning curves", "training episodes", r.learningCurve)
	case errorByPlyPlot:
		f = d.curves("Error by ply", "ply", r.errorsByPly)
	case errorByStagePlot:
		f = d.curves("Error by stage", "mean ply of the model's stage", r.errorsByStage)
	case convergencePlot:
		f = d.convergence()
	case predictionsPlot:
		f = d.predictions()
	case sharedWeightsPlot:
		f = d.sharedWeights()
	case weightMapsPlot:
		f = d.weightMaps()
	case matchScoresPlot:
		f = d.matchScores()
	case effectsPlot:
		f = d.effects()
	case tuningPlot:
		f = d.tuningPaths()
	case iterationsPlot:
		f = d.iterations()
	case iterationScoresPlot:
		f = d.iterationScores()
	case eloByGenerationPlot, eloByTimePlot:
		f = d.eloCurves(spec.kind == eloByTimePlot)
	case sweepPlot:
		f = d.sweep()
	case lossesPlot:
		f = d.losses()
	}
	f.Name, f.Title, f.Caption = spec.name, cmp.Or(spec.title, f.Title), f.Caption+d.cuts
	return f
}

// atMost keeps the first n items, and notes in the caption if there were more.
func atMost[T any](d *drawing, n int, what string, items []T) []T {
	if len(items) > n {
		d.cuts += fmt.Sprintf(" Only the first %d of %d %s are shown; a plot section in the config can choose others.", n, len(items), what)
	}
	return items[:min(n, len(items))]
}

// intervalsAre says how a plot shows intervals, if there are any.
func (d *drawing) intervalsAre(marks string) string {
	if d.repeats == 1 {
		return ""
	}
	return fmt.Sprintf(" %s are 95%% intervals over %d repeats.", marks, d.repeats)
}

func (d *drawing) curves(title, x string, curve func(exam) []errorsAt) report.Figure {
	var panels []report.LinePanel
	models := atMost(d, maxSeries, "models", d.spec.models)
	for _, set := range atMost(d, maxPanels, "sets of positions", d.spec.sets) {
		panel := report.LinePanel{Axes: report.Axes{Title: "positions: " + set.String(), X: x, Y: d.spec.measure.axis}}
		for _, m := range models {
			series := report.Series{Name: m.String()}
			for _, point := range curve(exam{m, set}) {
				at := float64(point.x)
				if d.spec.kind == errorByStagePlot { // where models may differ in the length of a stage
					at = meanOf(point.repeated, errorSums.meanPly).Mean
				}
				if y := point.estimate(d.spec.measure); !math.IsNaN(y.Mean) {
					series.X, series.Y = append(series.X, at), append(series.Y, y)
				}
			}
			panel.Series = append(panel.Series, series)
		}
		panels = append(panels, panel)
	}
	return report.Figure{Title: title, Caption: d.spec.measure.title + " on the test positions." + d.intervalsAre("Bands"), Chart: report.Lines(panels)}
}

func (d *drawing) predictions() report.Figure {
	var panels []report.ScatterPanel
	for _, e := range atMost(d, maxPanels, "panels", exams(d.spec.models, d.spec.sets)) {
		panel := report.ScatterPanel{Axes: report.Axes{Title: e.model.String(), X: "measured win rate on " + e.set.String(), Y: "predicted win rate"}}
		model, positions := d.trained[e.model][0].final(), d.labelled[e.set][0]
		evaluator := model.Evaluator()
		for _, i := range stream.New(d.seed, "scatter", 0).Perm(len(positions))[:min(maxScatter, len(positions))] {
			p := positions[i].Clone()
			panel.Points = append(panel.Points, plotter.XY{X: positions[i].winRate, Y: model.WinRate(p, evaluator.Evaluate(p))})
		}
		panels = append(panels, panel)
	}
	return report.Figure{
		Title:   "Predicted against measured win rate",
		Caption: fmt.Sprintf("Up to %d positions, drawn at random from the repeat with seed %d.", maxScatter, d.seed),
		Chart:   report.Scatter("test position", panels),
	}
}
