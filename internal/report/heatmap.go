package report

import (
	"math"
	"slices"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/palette"
	"gonum.org/v1/plot/palette/moreland"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// HeatPanel is a value for each cell of a board.
type HeatPanel struct {
	Axes
	// Cells and Rows run from the top down.
	Cells         [][]float64
	Rows, Columns []string
}

// HeatMaps charts boards, each with a colour scale of its own that is centred on 0
// and labelled what.
func HeatMaps(what string, panels []HeatPanel) Chart {
	const scaleWidth = 62
	chart := Chart{columns: 2, panelSize: vg.Point{X: 265 + scaleWidth, Y: 265}}
	var scales []*plot.Plot
	for _, panel := range panels {
		reach := 1e-6
		for _, row := range panel.Cells {
			reach = max(reach, math.Abs(slices.Min(row)), math.Abs(slices.Max(row)))
		}
		colours := divergingColours()
		board := plotter.NewHeatMap(grid(panel.Cells), colours)
		board.Min, board.Max = -reach, reach

		p := panel.newPlot()
		p.Add(board)
		bottomUp := slices.Clone(panel.Rows)
		slices.Reverse(bottomUp)
		p.X.Tick.Marker, p.Y.Tick.Marker = namedTicks(panel.Columns), namedTicks(bottomUp)
		p.X.Padding, p.Y.Padding = 0, 0
		chart.panels, scales = append(chart.panels, p), append(scales, colourScale(what, colours, reach))
	}
	chart.decorate = func(i int, c draw.Canvas) {
		left := draw.Crop(c, 0, -scaleWidth, 0, 0)
		chart.panels[i].Draw(left)
		data := chart.panels[i].DataCanvas(left)
		c.Min.X, c.Min.Y, c.Max.Y = left.Max.X+margin/2, data.Min.Y, data.Max.Y
		scales[i].Draw(c)
	}
	return chart
}

func divergingColours() palette.Palette {
	const shades = 63
	colours := moreland.SmoothBlueRed()
	colours.SetMin(0)
	colours.SetMax(shades - 1) // whole steps, so that rounding cannot leave the range
	return colours.Palette(shades)
}

func colourScale(label string, colours palette.Palette, reach float64) *plot.Plot {
	p := Axes{Y: label}.newPlot()
	shades := colours.Colors()
	height := 2 * reach / float64(len(shades))
	for i, shade := range shades {
		// Each band runs to the top, under the next, so that no seams show.
		bottom := -reach + float64(i)*height
		p.Add(&plotter.Polygon{XYs: []plotter.XYs{{{Y: bottom}, {X: 1, Y: bottom}, {X: 1, Y: reach}, {Y: reach}}}, Color: shade})
	}
	p.HideX()
	p.X.Padding, p.Y.Padding = 0, 0
	return p
}

// grid shows rows, top first, as a [plotter.GridXYZ].
type grid [][]float64

func (g grid) Dims() (columns, rows int) { return len(g[0]), len(g) }
func (g grid) Z(column, row int) float64 { return g[len(g)-1-row][column] }
func (grid) X(column int) float64        { return float64(column) }
func (grid) Y(row int) float64           { return float64(row) }
