package experiments

import (
	"math"
	"slices"

	"github.com/evallab/evallab/eval"
	"github.com/evallab/evallab/internal/report"
)

// convergence has panels for each target, whose errors are in units of their own.
func (d *drawing) convergence() report.Figure {
	var panels []report.LinePanel
	models := atMost(d, maxSeries, "models", d.spec.models)
	for _, target := range []eval.Target{eval.StoneDiff, eval.WinRate} {
		if !slices.ContainsFunc(models, func(m *model) bool { return m.target() == target }) {
			continue
		}
		for _, part := range fitParts {
			panel := report.LinePanel{Axes: report.Axes{Title: part.name + " games", X: "pass", Y: "RMS error in " + string(target)}}
			for _, m := range models {
				series := report.Series{Name: m.String()}
				for pass := 1; pass <= d.longestFit(m) && m.target() == target; pass++ {
					if y := d.fitError(m, part, pass); !math.IsNaN(y.Mean) {
						series.X, series.Y = append(series.X, float64(pass)), append(series.Y, y)
					}
				}
				panel.Series = append(panel.Series, series)
			}
			panels = append(panels, panel)
		}
	}
	return report.Figure{
		Title: "Convergence", Chart: report.Lines(panels),
		Caption: "Error against each model's own labels, over all stages. A stage that has stopped counts with the weights that it kept." + d.intervalsAre("Bands"),
	}
}
