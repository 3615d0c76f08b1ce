package report

import (
	"bytes"
	"fmt"
	"io"

	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/vgsvg"
)

// svgCanvas keeps an SVG's layout on systems that lack the font it was laid out in. Most have one
// with the same widths, and the rest fit each text to its width.
type svgCanvas struct {
	*vgsvg.Canvas
	textWidths []vg.Length
}

func (c *svgCanvas) FillString(face font.Face, at vg.Point, text string) {
	c.textWidths = append(c.textWidths, face.Width(text))
	c.Canvas.FillString(face, at, text)
}

func (c *svgCanvas) WriteTo(w io.Writer) (int64, error) {
	var plain, fitted bytes.Buffer
	if _, err := c.Canvas.WriteTo(&plain); err != nil {
		return 0, err
	}
	image := bytes.ReplaceAll(plain.Bytes(), []byte("font-family:Liberation Sans;"), []byte("font-family:Liberation Sans,Arial,Helvetica,sans-serif;"))
	for _, width := range c.textWidths {
		before, after, _ := bytes.Cut(image, []byte("<text "))
		fmt.Fprintf(&fitted, `%s<text textLength="%.1f" lengthAdjust="spacingAndGlyphs" `, before, width.Points())
		image = after
	}
	fitted.Write(image)
	return fitted.WriteTo(w)
}
