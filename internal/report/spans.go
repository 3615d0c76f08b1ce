package report

import (
	"image/color"
	"slices"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// Span is a bar over the whole numbers From to To.
type Span struct {
	Group    string
	From, To int
	// Effect runs from -2, clearly bad, to 2, clearly good.
	Effect int
}

// SpanPanel is spans over one axis. Those of a group follow one another.
type SpanPanel struct {
	Axes
	Spans []Span
}

var effectColours = [5]color.Color{
	seriesColours[1], color.NRGBA{246, 205, 173, opaque}, color.Gray{Y: 222}, color.NRGBA{173, 212, 234, opaque}, seriesColours[0],
}

// Spans charts each panel's groups one below another. The legend names the effects.
func Spans(effects [5]string, panels []SpanPanel) Chart {
	const laneHeight, frameHeight = 12, 62
	chart := Chart{columns: 1, panelSize: vg.Point{X: 640}}
	for _, panel := range panels {
		p, top := panel.newPlot(), 0.0
		var names plot.ConstantTicks
		for rest := panel.Spans; len(rest) > 0; {
			size := slices.IndexFunc(rest, func(s Span) bool { return s.Group != rest[0].Group })
			if size < 0 {
				size = len(rest)
			}
			lanes := float64(addLanes(p, rest[:size], top))
			names = append(names, plot.Tick{Value: top - lanes/2, Label: rest[0].Group})
			top, rest = top-lanes-0.5, rest[size:]
		}
		p.X.Tick.Marker, p.Y.Tick.Marker = roundTicks{leastStep: 1}, names
		chart.panels, chart.heights = append(chart.panels, p), append(chart.heights, vg.Length(frameHeight-laneHeight*top))
	}
	for i, name := range slices.Backward(effects[:]) {
		chart.legend = append(chart.legend, legendEntry{name, []plot.Thumbnailer{&plotter.Polygon{Color: effectColours[i]}}})
	}
	return chart
}

// addLanes puts each span in the highest lane with room for it, and returns how many it took.
func addLanes(p *plot.Plot, spans []Span, top float64) int {
	var lanes [][]Span
	for _, s := range spans {
		lane := slices.IndexFunc(lanes, func(taken []Span) bool {
			return !slices.ContainsFunc(taken, func(other Span) bool { return s.From <= other.To && other.From <= s.To })
		})
		if lane < 0 {
			lane, lanes = len(lanes), append(lanes, nil)
		}
		lanes[lane] = append(lanes[lane], s)
		left, right, y := float64(s.From)-0.5, float64(s.To)+0.5, top-float64(lane)
		p.Add(&plotter.Polygon{
			XYs:   []plotter.XYs{{{X: left, Y: y}, {X: right, Y: y}, {X: right, Y: y - 1}, {X: left, Y: y - 1}}},
			Color: effectColours[s.Effect+2], LineStyle: draw.LineStyle{Color: color.White, Width: 1},
		})
	}
	return len(lanes)
}
