package report

import (
	"image/color"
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

// BarPanel is a bar for each series in each category. A series' X holds indices
// into Categories.
type BarPanel struct {
	LinePanel
	Categories []string
}

// Bars charts grouped bars with their intervals. Every panel must have the same
// series in the same order.
func Bars(panels []BarPanel) Chart {
	chart := Chart{columns: 2, panelSize: vg.Point{X: 360, Y: 250}}
	for _, panel := range panels {
		p := panel.newPlot()
		grid := lightGrid()
		grid.Vertical.Color = nil
		p.Add(grid)
		width := 0.8 / float64(len(panel.Series))
		chart.legend = nil
		for i, series := range panel.Series {
			bars := &plotter.Polygon{Color: seriesColour(i, opaque>>(i/len(seriesColours)))}
			var whiskers []plot.Plotter
			for j, y := range series.Y {
				left := series.X[j] - 0.4 + float64(i)*width
				bars.XYs = append(bars.XYs, plotter.XYs{{X: left}, {X: left + width}, {X: left + width, Y: y.Mean}, {X: left, Y: y.Mean}})
				if middle := left + width/2; y.HasInterval() {
					whiskers = append(whiskers, segment(middle, y.Low, middle, y.High, draw.LineStyle{Color: color.Black, Width: 0.8}))
				}
			}
			p.Add(bars)
			p.Add(whiskers...)
			chart.legend = append(chart.legend, legendEntry{series.Name, []plot.Thumbnailer{bars}})
		}
		p.Add(segment(-0.5, 0, float64(len(panel.Categories))-0.5, 0, draw.LineStyle{Color: color.Black, Width: 0.5}))
		p.X.Tick.Marker = namedTicks(panel.Categories)
		chart.panels = append(chart.panels, p)
	}
	return chart
}

func segment(x0, y0, x1, y1 float64, style draw.LineStyle) *plotter.Line {
	return &plotter.Line{XYs: plotter.XYs{{X: x0, Y: y0}, {X: x1, Y: y1}}, LineStyle: style}
}

// Scores charts shares from 0 to 1 with their intervals, one to a row from the top.
func Scores(axes Axes, names []string, scores []stats.Estimate) Chart {
	p := axes.newPlot()
	rows := float64(len(scores))
	even := segment(0.5, -0.5, 0.5, rows-0.5, guideLine)
	p.Add(lightGrid(), even)

	style := draw.LineStyle{Color: seriesColour(0, opaque), Width: 1.6}
	dots := &plotter.Scatter{GlyphStyle: draw.GlyphStyle{Color: style.Color, Radius: 3, Shape: draw.CircleGlyph{}}}
	longest := vg.Length(0)
	for i, score := range scores {
		y := rows - 1 - float64(i)
		dots.XYs = append(dots.XYs, plotter.XY{X: score.Mean, Y: y})
		p.Add(segment(score.Low, y, score.High, y, style))
		longest = max(longest, textStyle(tickTextSize).Width(names[i]))
	}
	p.Add(dots)
	p.X.Min, p.X.Max = 0, 1
	bottomUp := slices.Clone(names)
	slices.Reverse(bottomUp)
	p.Y.Tick.Marker = namedTicks(bottomUp)

	return Chart{
		panels: []*plot.Plot{p}, columns: 1,
		panelSize: vg.Point{X: 380 + longest, Y: vg.Length(max(110, 50+20*rows))},
		legend: []legendEntry{
			{"score and 95% interval", []plot.Thumbnailer{&plotter.Line{LineStyle: style}, dots}},
			{"even", []plot.Thumbnailer{even}},
		},
	}
}
