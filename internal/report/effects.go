package report

import (
	"image/color"
	"math"
	"slices"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"github.com/evallab/evallab/internal/arena/stats"
)

// ForestRow is a difference with its interval. Any of its figures may be infinite.
type ForestRow struct {
	Name string
	stats.Estimate
	// Finding is an index into the findings of [Forest].
	Finding int
	// Margin, unless 0, is drawn on both sides of zero.
	Margin float64
}

var (
	findingColours = []color.Color{seriesColours[0], seriesColours[2], color.Gray{Y: 110}, seriesColours[5], seriesColours[1]}
	marginBand     = &plotter.Polygon{Color: color.NRGBA{0, 158, 115, 32}}
)

const marginLabel = "margin of equivalence"

// Forest charts differences one to a row from the top, in a colour for each of up to five findings.
func Forest(axes Axes, findings []string, rows []ForestRow) Chart {
	p, height := axes.newPlot(), float64(len(rows))
	var all []stats.Estimate
	for _, row := range rows {
		all = append(all, row.Estimate, stats.Estimate{Low: -row.Margin, High: row.Margin})
	}
	lowest, highest := finiteRange(all)
	p.Add(lightGrid(), segment(0, -0.5, 0, height-0.5, guideLine))
	marks, names, longest := make([][]plot.Thumbnailer, len(findings)), make([]string, len(rows)), vg.Length(0)
	for i, row := range rows {
		y := height - 1 - float64(i)
		if row.Margin > 0 {
			p.Add(band(-row.Margin, y-0.5, row.Margin, y+0.5))
		}
		line, dot := whisker(row.Estimate, lowest, highest, findingColours[row.Finding], func(x float64) plotter.XY { return plotter.XY{X: x, Y: y} })
		p.Add(line, dot)
		marks[row.Finding], names[int(y)] = []plot.Thumbnailer{line, dot}, row.Name
		longest = max(longest, textStyle(tickTextSize).Width(row.Name))
	}
	p.X.Min, p.X.Max, p.Y.Tick.Marker = lowest, highest, namedTicks(names)
	chart := Chart{panels: []*plot.Plot{p}, columns: 1, panelSize: vg.Point{X: 380 + longest, Y: vg.Length(max(90, 50+float64(18*height)))}}
	for i, name := range findings {
		if marks[i] != nil {
			chart.legend = append(chart.legend, legendEntry{name, marks[i]})
		}
	}
	if slices.ContainsFunc(rows, func(row ForestRow) bool { return row.Margin > 0 }) {
		chart.legend = append(chart.legend, legendEntry{marginLabel, []plot.Thumbnailer{marginBand}})
	}
	return chart
}

// SettingPanel is differences at the values of a setting. A series' X holds indices into Values.
type SettingPanel struct {
	LinePanel
	Values []string
	// Margin, unless 0, is drawn on both sides of zero.
	Margin float64
}

// BySetting charts each panel's values evenly spaced, and all panels on one scale. Series of one name share a colour.
func BySetting(panels []SettingPanel) Chart {
	chart := Chart{columns: gridColumns(len(panels)), panelSize: vg.Point{X: 260, Y: 210}}
	if len(panels) == 1 {
		chart.panelSize = vg.Point{X: 520, Y: 280}
	}
	var all []stats.Estimate
	for _, panel := range panels {
		all = append(all, stats.Estimate{Low: -panel.Margin, High: panel.Margin})
		for _, series := range panel.Series {
			all = append(all, series.Y...)
		}
	}
	lowest, highest := finiteRange(all)
	for _, panel := range panels {
		p, right := panel.newPlot(), float64(len(panel.Values))-0.5
		if panel.Margin > 0 {
			p.Add(band(-0.5, -panel.Margin, right, panel.Margin))
		}
		p.Add(lightGrid(), segment(-0.5, 0, right, 0, guideLine))
		for i, series := range panel.Series {
			entry := slices.IndexFunc(chart.legend, func(e legendEntry) bool { return e.label == series.Name })
			if entry < 0 {
				entry, chart.legend = len(chart.legend), append(chart.legend, legendEntry{label: series.Name})
			}
			// Side by side, so that no interval hides another.
			middle, step := float64(float64(len(panel.Series)-1)/2), min(0.1, 0.5/float64(len(panel.Series)))
			shift := float64((float64(i) - middle) * step)
			joined := &plotter.Line{LineStyle: draw.LineStyle{Color: seriesColour(entry, 110), Width: 0.8}}
			for j, y := range series.Y {
				line, dot := whisker(y, lowest, highest, seriesColour(entry, opaque), func(y float64) plotter.XY { return plotter.XY{X: series.X[j] + shift, Y: y} })
				p.Add(line, dot)
				joined.XYs, chart.legend[entry].marks = append(joined.XYs, dot.XYs...), []plot.Thumbnailer{line, dot}
			}
			p.Add(joined)
		}
		p.X.Min, p.X.Max, p.Y.Min, p.Y.Max, p.X.Tick.Marker = -0.5, right, lowest, highest, namedTicks(panel.Values)
		chart.panels = append(chart.panels, p)
	}
	if slices.ContainsFunc(panels, func(p SettingPanel) bool { return p.Margin > 0 }) {
		chart.legend = append(chart.legend, legendEntry{marginLabel, []plot.Thumbnailer{marginBand}})
	}
	return chart
}

// finiteRange holds zero and every finite figure, with some room at both ends.
func finiteRange(all []stats.Estimate) (lowest, highest float64) {
	for _, e := range all {
		for _, x := range []float64{e.Low, e.Mean, e.High} {
			if !math.IsNaN(x) && !math.IsInf(x, 0) {
				lowest, highest = min(lowest, x), max(highest, x)
			}
		}
	}
	room := (highest - lowest) / 16
	if room == 0 {
		room = 1
	}
	return lowest - room, highest + room
}

// whisker runs an open interval to the end of the axis, and gives an infinite mean no dot.
func whisker(e stats.Estimate, lowest, highest float64, c color.Color, at func(float64) plotter.XY) (*plotter.Line, *plotter.Scatter) {
	line := &plotter.Line{LineStyle: draw.LineStyle{Color: c, Width: 1.6}}
	dot := &plotter.Scatter{GlyphStyle: draw.GlyphStyle{Color: c, Radius: 2.8, Shape: draw.CircleGlyph{}}}
	if e.HasInterval() {
		line.XYs = plotter.XYs{at(max(lowest, e.Low)), at(min(highest, e.High))}
	}
	if !math.IsNaN(e.Mean) && !math.IsInf(e.Mean, 0) {
		dot.XYs = plotter.XYs{at(e.Mean)}
	}
	return line, dot
}

func band(x0, y0, x1, y1 float64) *plotter.Polygon {
	return &plotter.Polygon{XYs: []plotter.XYs{{{X: x0, Y: y0}, {X: x1, Y: y0}, {X: x1, Y: y1}, {X: x0, Y: y1}}}, Color: marginBand.Color}
}
