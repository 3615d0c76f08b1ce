package report

import (
	"image/color"
	"slices"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"github.com/evallab/evallab/internal/arena/stats"
)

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
