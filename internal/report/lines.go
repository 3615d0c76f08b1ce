package report

import (
	"slices"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/plotutil"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"github.com/evallab/evallab/internal/arena/stats"
)

// Series is a named curve.
type Series struct {
	Name string
	X    []float64
	Y    []stats.Estimate
}

// LinePanel is curves on one pair of axes.
type LinePanel struct {
	Axes
	Series []Series
}

// Lines charts curves with their intervals as bands. Every panel must have the
// same series in the same order.
func Lines(panels []LinePanel) Chart {
	chart := Chart{columns: 2, panelSize: vg.Point{X: 340, Y: 250}}
	if len(panels) == 1 {
		chart.panelSize = vg.Point{X: 520, Y: 300}
	}
	for _, panel := range panels {
		p := panel.newPlot()
		p.X.Tick.Marker = roundTicks{leastStep: 1}
		p.Add(lightGrid())
		var curves []plot.Plotter
		chart.legend = nil
		for i, series := range panel.Series {
			means, outline := series.points()
			if len(outline) > 0 {
				p.Add(&plotter.Polygon{XYs: []plotter.XYs{outline}, Color: seriesColour(i, 36)})
			}
			style := draw.LineStyle{Color: seriesColour(i, opaque), Width: 1.4, Dashes: plotutil.Dashes(i / len(seriesColours))}
			line := &plotter.Line{XYs: means, LineStyle: style}
			dots := &plotter.Scatter{XYs: means, GlyphStyle: draw.GlyphStyle{Color: style.Color, Radius: 1.6, Shape: draw.CircleGlyph{}}}
			curves = append(curves, line, dots)
			chart.legend = append(chart.legend, legendEntry{series.Name, []plot.Thumbnailer{line, dots}})
		}
		p.Add(curves...)
		chart.panels = append(chart.panels, p)
	}
	return chart
}

// OnOneScale gives the panels that show the same quantity the same vertical range.
func (c Chart) OnOneScale() Chart {
	for _, p := range c.panels {
		for _, other := range c.panels {
			if p.Y.Label.Text == other.Y.Label.Text {
				p.Y.Min, p.Y.Max = min(p.Y.Min, other.Y.Min), max(p.Y.Max, other.Y.Max)
			}
		}
	}
	return c
}

// points returns the curve, and the outline of the band around it.
func (s Series) points() (means, outline plotter.XYs) {
	var highs plotter.XYs
	for i, y := range s.Y {
		means = append(means, plotter.XY{X: s.X[i], Y: y.Mean})
		if y.HasInterval() {
			outline, highs = append(outline, plotter.XY{X: s.X[i], Y: y.Low}), append(highs, plotter.XY{X: s.X[i], Y: y.High})
		}
	}
	slices.Reverse(highs)
	return means, append(outline, highs...)
}

// ScatterPanel is pairs of shares that would ideally be equal.
type ScatterPanel struct {
	Axes
	Points plotter.XYs
}

// Scatter charts points from 0 to 1 against the diagonal. The legend calls them what.
func Scatter(what string, panels []ScatterPanel) Chart {
	glyph := draw.GlyphStyle{Color: seriesColour(0, 90), Radius: 1.4, Shape: draw.CircleGlyph{}}
	diagonal := &plotter.Line{XYs: plotter.XYs{{}, {X: 1, Y: 1}}, LineStyle: guideLine}
	chart := Chart{columns: gridColumns(len(panels)), panelSize: vg.Point{X: 250, Y: 245}, legend: []legendEntry{
		{what, []plot.Thumbnailer{&plotter.Scatter{GlyphStyle: glyph}}},
		{"perfect prediction", []plot.Thumbnailer{diagonal}},
	}}
	for _, panel := range panels {
		p := panel.newPlot()
		p.Add(lightGrid(), &plotter.Scatter{XYs: panel.Points, GlyphStyle: glyph}, diagonal)
		chart.panels = append(chart.panels, p)
	}
	return chart
}

// gridColumns lays square panels out in full rows where it can.
func gridColumns(panels int) int {
	if panels == 2 || panels == 4 || panels == 8 {
		return 2
	}
	return 3
}
