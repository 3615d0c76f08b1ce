package report

import (
	"bytes"
	"image/color"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/vgimg"
	"gonum.org/v1/plot/vg/vgsvg"
)

// imageFormat is a kind of image file, by its ending.
type imageFormat string

const (
	pngImage imageFormat = "png"
	svgImage imageFormat = "svg"
)

// Figure is a chart with its words.
type Figure struct {
	// Name is the name of the figure's files, without their endings.
	Name, Title, Caption string
	Chart                Chart
}

// Chart is a grid of panels with one legend under them.
type Chart struct {
	panels  []*plot.Plot
	columns int
	// panelSize is the size of each panel.
	panelSize vg.Point
	// heights, unless nil, gives each panel of a single column its own.
	heights []vg.Length
	legend  []legendEntry
	// decorate draws a panel if it needs more than its plot.
	decorate func(panel int, c draw.Canvas)
}

type legendEntry struct {
	label string
	marks []plot.Thumbnailer
}

func (f Figure) path(format imageFormat) string { return "plots/" + f.Name + "." + string(format) }

const (
	margin       vg.Length = 10
	titleHeight  vg.Length = 24
	legendRow    vg.Length = 15
	legendMark   vg.Length = 24
	dotsPerInch            = 110
	labelSize    vg.Length = 10
	headingSize  vg.Length = 13
	tickTextSize vg.Length = 9
)

func (f Figure) render(format imageFormat) ([]byte, error) {
	c, title := f.Chart, oneLine(f.Title)
	columns := min(c.columns, len(c.panels))
	rows := (len(c.panels) + columns - 1) / columns
	heading := textStyle(headingSize)
	heading.XAlign, heading.YAlign = draw.XCenter, draw.YTop
	width := max(vg.Length(columns)*c.panelSize.X, heading.Width(title), c.legendWidth()) + 2*margin
	perRow := max(1, int((width-2*margin)/c.legendWidth()))
	legendHeight := vg.Length((len(c.legend)+perRow-1)/perRow) * legendRow
	height := titleHeight + vg.Length(rows)*c.panelSize.Y + legendHeight + 2*margin
	for _, own := range c.heights {
		height += own
	}

	var image vg.CanvasWriterTo = &svgCanvas{Canvas: vgsvg.New(width, height)}
	if format == pngImage {
		image = vgimg.PngCanvas{Canvas: vgimg.NewWith(vgimg.UseWH(width, height), vgimg.UseDPI(dotsPerInch))}
	}
	canvas := draw.New(image)
	canvas.SetColor(color.White)
	canvas.Fill(canvas.Path())
	canvas.FillText(heading, vg.Point{X: width / 2, Y: height - margin}, title)

	side := (width - vg.Length(columns)*c.panelSize.X) / 2
	grid := draw.Crop(canvas, side, -side, margin+legendHeight, -margin-titleHeight)
	tiles := draw.Tiles{Rows: rows, Cols: columns, PadX: 2 * margin, PadY: margin, PadBottom: margin / 2}
	for i, panel := range c.panels {
		tile := tiles.At(grid, i%columns, i/columns)
		if c.heights != nil {
			tile = draw.Crop(grid, 0, 0, grid.Size().Y-c.heights[i]+margin, 0)
			grid.Max.Y -= c.heights[i]
		}
		if c.decorate != nil {
			c.decorate(i, tile)
		} else {
			panel.Draw(tile)
		}
	}
	c.drawLegend(draw.Crop(canvas, margin, -margin, margin, margin+legendHeight-height), perRow)

	var out bytes.Buffer
	_, err := image.WriteTo(&out)
	return out.Bytes(), err
}

// legendWidth returns the room for one entry.
func (c Chart) legendWidth() vg.Length {
	widest := vg.Length(0)
	for _, entry := range c.legend {
		widest = max(widest, textStyle(labelSize).Width(entry.label))
	}
	return legendMark + widest + 2*margin
}

func (c Chart) drawLegend(area draw.Canvas, perRow int) {
	style := textStyle(labelSize)
	style.YAlign = draw.YCenter
	left := area.Center().X - vg.Length(min(perRow, len(c.legend)))*c.legendWidth()/2
	for i, entry := range c.legend {
		corner := vg.Point{X: left + vg.Length(i%perRow)*c.legendWidth(), Y: area.Max.Y - vg.Length(1+i/perRow)*legendRow}
		box := vg.Rectangle{Min: corner.Add(vg.Point{Y: 3}), Max: corner.Add(vg.Point{X: legendMark, Y: legendRow - 3})}
		for _, mark := range entry.marks {
			mark.Thumbnail(&draw.Canvas{Canvas: area.Canvas, Rectangle: box})
		}
		area.FillText(style, vg.Point{X: box.Max.X + margin/2, Y: corner.Y + legendRow/2}, entry.label)
	}
}

func textStyle(size vg.Length) draw.TextStyle {
	return draw.TextStyle{
		Color:   color.Black,
		Font:    font.Font{Typeface: "Liberation", Variant: "Sans", Size: size},
		Handler: plot.DefaultTextHandler,
	}
}

// Axes labels a panel.
type Axes struct{ Title, X, Y string }

func (a Axes) newPlot() *plot.Plot {
	p := plot.New()
	p.Title.Text, p.X.Label.Text, p.Y.Label.Text = a.Title, a.X, a.Y
	p.Title.TextStyle.Font, p.Title.Padding = textStyle(labelSize).Font, 4
	for _, axis := range []*plot.Axis{&p.X, &p.Y} {
		axis.Label.TextStyle.Font, axis.Tick.Label.Font = textStyle(labelSize).Font, textStyle(tickTextSize).Font
		axis.Label.Padding, axis.Tick.Marker = 3, roundTicks{}
	}
	return p
}

func lightGrid() *plotter.Grid {
	grid := plotter.NewGrid()
	grid.Horizontal.Color, grid.Vertical.Color = color.Gray{Y: 228}, color.Gray{Y: 228}
	return grid
}

// seriesColours is Okabe and Ito's palette, which colour-blind readers can tell apart.
var seriesColours = []color.NRGBA{
	{0, 114, 178, 255}, {213, 94, 0, 255}, {0, 158, 115, 255}, {204, 121, 167, 255},
	{230, 159, 0, 255}, {86, 180, 233, 255}, {0, 0, 0, 255}, {190, 180, 40, 255},
}

func seriesColour(i int, opacity uint8) color.Color {
	c := seriesColours[i%len(seriesColours)]
	c.A = opacity
	return c
}

const opaque = 255

var guideLine = draw.LineStyle{Color: color.Gray{Y: 90}, Width: 0.8, Dashes: []vg.Length{4, 3}}
