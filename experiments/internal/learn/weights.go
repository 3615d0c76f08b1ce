package learn

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/evallab/evallab/eval"
	"github.com/evallab/evallab/experiments/internal/section"
	"github.com/evallab/evallab/internal/arena/stats"
	"github.com/evallab/evallab/internal/fit/param"
	"github.com/evallab/evallab/internal/input/config"
	"github.com/evallab/evallab/internal/report"
)

// WeightNames names the weights of a stage, or returns nil unless the model is linear with just one for each plane.
func (i ModelInfo) WeightNames() []string {
	if names := param.Names(i.Features); i.Linear() && eval.StageSize(i.Features) == len(names) {
		return names
	}
	return nil
}

// Mappable reports whether the weights can be drawn on a board.
func (i ModelInfo) Mappable() bool {
	_, maps := i.Features.(eval.Mapper)
	return maps && i.Linear()
}

// planeWeights sums up one plane of one stage of a model over the repeats.
type planeWeights struct {
	// WeightMap holds the mean of each cell.
	eval.WeightMap
	// normalised is the shared weight over the norm of the stage's weights.
	shared, normalised stats.Estimate
}

// planesOf returns those of a stage, counted from 1, or of all for 0.
func (r Results) planesOf(m *Model, stage int) (planes []planeWeights) {
	if !m.Mappable() {
		return nil
	}
	var byRepeat [][]eval.WeightMap
	for _, t := range r.Of(m) {
		byRepeat = append(byRepeat, m.Features.(eval.Mapper).WeightMaps(t.Unpack().Weights))
	}
	for i, mean := range byRepeat[0] {
		if stage != 0 && stage != mean.Stage+1 {
			continue
		}
		for row, cells := range mean.Cells {
			for _, other := range byRepeat[1:] {
				floats.Add(cells, other[i].Cells[row])
			}
			floats.Scale(1/float64(len(byRepeat)), cells)
		}
		planes = append(planes, planeWeights{
			WeightMap:  mean,
			shared:     stats.MeanOf(byRepeat, func(w []eval.WeightMap) float64 { return w[i].Shared }),
			normalised: stats.MeanOf(byRepeat, func(w []eval.WeightMap) float64 { return w[i].Shared / cmp.Or(w[i].StageNorm, 1) }),
		})
	}
	return planes
}

// WeightTables lists the weights of the linear models that have one for a plane as a whole.
func (r Results) WeightTables() []report.Table {
	columns := report.Columns{}.Text("model", "plane").Count("stage").Estimate(report.Decimal, "weight")
	shared := report.Table{Name: "shared_weights", Title: "Shared weights", Columns: columns.Estimate(report.Decimal, "normalised")}
	single := report.Table{Name: "plane_weights", Title: "Weights of the planes", Columns: columns}
	for _, m := range r.Models {
		for _, w := range r.planesOf(m, 0) {
			shared.Add(report.Name(m), report.Word(w.Plane), report.Whole(w.Stage+1), report.Estimate(w.shared), report.Estimate(w.normalised))
		}
		names := m.WeightNames()
		for i := 0; names != nil && i < m.Features.Size(); i++ {
			weight := stats.MeanOf(r.Of(m), func(t Trained) float64 { return t.Unpack().Weights[i] })
			single.Add(report.Name(m), report.Word(names[i%len(names)]), report.Whole(i/len(names)+1), report.Estimate(weight))
		}
	}
	return []report.Table{shared, single}
}

// DrawSharedWeights draws a stage, counted from 1, or all for 0. Models may differ in planes
// and stages, so a panel is a range of plies.
func (r Results) DrawSharedWeights(d *section.Drawing, stage int) report.Figure {
	models := section.AtMost(d, section.MaxSeries, "models", r.Models)
	var panels []report.BarPanel
	var planes []string
	for i, m := range models {
		for _, w := range r.planesOf(m, stage) {
			planes = config.Distinct(append(planes, w.Plane))
			title := stageName(m.Features.Spec(), w.Stage)
			panel := slices.IndexFunc(panels, func(p report.BarPanel) bool { return p.Title == title })
			if panel < 0 {
				panel, panels = len(panels), append(panels, report.BarPanel{})
				panels[panel].Axes = report.Axes{Title: title, X: "plane", Y: "shared weight / norm"}
				for _, m := range models {
					panels[panel].Series = append(panels[panel].Series, report.Series{Name: m.String()})
				}
			}
			panels[panel].Series[i].Add(float64(slices.Index(planes, w.Plane)), w.normalised)
		}
	}
	for i := range panels {
		panels[i].Categories = planes
	}
	return report.Figure{
		Title:   "Shared weights",
		Caption: "The weight that all cells of a plane share, over the norm of all the stage's weights." + d.IntervalsAre("Whiskers"),
		Chart:   report.Bars(section.AtMost(d, section.MaxPanels, "stages", panels)),
	}
}

// DrawWeightMaps draws a plane, by default each model's last, beside a published map from a source, unless that is nil.
func (r Results) DrawWeightMaps(d *section.Drawing, stage int, plane string, published [][]float64, source string) report.Figure {
	var panels []report.HeatPanel
	for _, m := range r.Models {
		spec := m.Features.Spec()
		for _, w := range r.planesOf(m, stage) {
			if w.Plane == cmp.Or(plane, spec.Planes[len(spec.Planes)-1]) {
				axes := report.Axes{Title: fmt.Sprintf("%s\n%s plane, %s", m, w.Plane, stageName(spec, w.Stage)), X: "column", Y: "row"}
				panels = append(panels, report.HeatPanel{Axes: axes, Cells: w.Cells, Rows: w.Rows, Columns: w.Columns})
			}
		}
	}
	panels = section.AtMost(d, section.MaxPanels, "maps", panels)
	caption := "Each cell's own weight as the first player sees the board, without the shared weight. Each map has its own scale."
	if d.Repeats > 1 {
		caption += fmt.Sprintf(" Weights are means over %d repeats.", d.Repeats)
	}
	if published != nil {
		caption += section.PublishedNote(source) + " A title's r is that map's correlation with the published one."
		for i, panel := range panels {
			if correlation := stats.Correlation(slices.Concat(panel.Cells...), slices.Concat(published...)); !math.IsNaN(correlation) {
				panels[i].Title += fmt.Sprintf(", r = %.2f", correlation)
			}
		}
		quoted := panels[0]
		quoted.Title, quoted.Cells = "published\n(quoted, not measured here)", published
		panels = append(panels, quoted)
	}
	return report.Figure{Title: "Weights on the board", Caption: caption, Chart: report.HeatMaps("weight", panels)}
}

// stageName gives the plies of a stage, counted from 0.
func stageName(spec eval.FeatureSpec, stage int) string {
	switch {
	case len(spec.Stages) == 0:
		return "all plies"
	case stage == 0:
		return fmt.Sprintf("plies up to %d", spec.Stages[0]-1)
	case stage == len(spec.Stages):
		return fmt.Sprintf("plies from %d", spec.Stages[stage-1])
	default:
		return fmt.Sprintf("plies %d to %d", spec.Stages[stage-1], spec.Stages[stage]-1)
	}
}
