package experiments

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/evallab/evallab/internal/report"
)

func (s *plotSpec) showsStage(stage int) bool { return s.stage == 0 || s.stage == stage+1 }

func (d *drawing) sharedWeights() report.Figure {
	models := atMost(d, maxSeries, "models", d.spec.models)
	// Models may differ in planes and stages, so a panel is a range of plies.
	var panels []report.BarPanel
	var planes []string
	for i, m := range models {
		for _, w := range d.weightsOf(m) {
			if !d.spec.showsStage(w.Stage) {
				continue
			}
			if !slices.Contains(planes, w.Plane) {
				planes = append(planes, w.Plane)
			}
			title := stageName(m.features.Spec(), w.Stage)
			panel := slices.IndexFunc(panels, func(p report.BarPanel) bool { return p.Title == title })
			if panel < 0 {
				panel, panels = len(panels), append(panels, emptyBars(title, models))
			}
			series := &panels[panel].Series[i]
			series.X, series.Y = append(series.X, float64(slices.Index(planes, w.Plane))), append(series.Y, w.normalised)
		}
	}
	for i := range panels {
		panels[i].Categories = planes
	}
	return report.Figure{
		Title:   "Shared weights",
		Caption: "The weight that all cells of a plane share, over the norm of all the stage's weights." + d.intervalsAre("Whiskers"),
		Chart:   report.Bars(atMost(d, maxPanels, "stages", panels)),
	}
}

func emptyBars(title string, models []*model) (panel report.BarPanel) {
	panel.Axes = report.Axes{Title: title, X: "plane", Y: "shared weight / norm"}
	for _, m := range models {
		panel.Series = append(panel.Series, report.Series{Name: m.String()})
	}
	return panel
}

func (d *drawing) weightMaps() report.Figure {
	var panels []report.HeatPanel
	for _, m := range d.spec.models {
		spec := m.features.Spec()
		plane := cmp.Or(d.spec.plane, spec.Planes[len(spec.Planes)-1])
		for _, w := range d.weightsOf(m) {
			if w.Plane == plane && d.spec.showsStage(w.Stage) {
				where := fmt.Sprintf("%s plane, %s", plane, stageName(spec, w.Stage))
				axes := report.Axes{Title: m.String() + "\n" + where, X: "column", Y: "row"}
				panels = append(panels, report.HeatPanel{Axes: axes, Cells: w.Cells, Rows: w.Rows, Columns: w.Columns})
			}
		}
	}
	panels = atMost(d, maxPanels, "maps", panels)
	caption := "Each cell's own weight as the first player sees the board, without the shared weight. Each map has its own scale."
	if d.repeats > 1 {
		caption += fmt.Sprintf(" Weights are means over %d repeats.", d.repeats)
	}
	if d.spec.published != nil {
		caption += " " + publishedNote(d.spec.source) + " A title's r is that map's correlation with the published one."
		for i, panel := range panels {
			if r := stat.Correlation(slices.Concat(panel.Cells...), slices.Concat(d.spec.published...), nil); !math.IsNaN(r) {
				panels[i].Title += fmt.Sprintf(", r = %.2f", r)
			}
		}
		published := panels[0]
		published.Title, published.Cells = "published\n(quoted, not measured here)", d.spec.published
		panels = append(panels, published)
	}
	return report.Figure{Title: "Weights on the board", Caption: caption, Chart: report.HeatMaps("weight", panels)}
}
