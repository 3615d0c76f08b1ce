package report

import (
	"bytes"
	"encoding/xml"
	"math"
	"testing"

	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/font/liberation"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/vgsvg"
)

func TestEachTextOfAnSVGStatesItsOwnWidth(t *testing.T) {
	face := font.NewCache(liberation.Collection()).Lookup(font.Font{Typeface: "Liberation", Variant: "Sans"}, 10)
	canvas := &svgCanvas{Canvas: vgsvg.New(100, 100)}
	// The widths are Helvetica's, which are 222 and 944 thousandths of the size for i and W.
	texts, widths := []string{"iiii", "<text ", "WW"}, []float64{8.9, 24.7, 18.9}
	for _, text := range texts {
		canvas.FillString(face, vg.Point{}, text)
	}
	var image bytes.Buffer
	if _, err := canvas.WriteTo(&image); err != nil {
		t.Fatal(err)
	}

	var svg struct {
		Texts []struct {
			Text  string  `xml:",chardata"`
			Width float64 `xml:"textLength,attr"`
		} `xml:"g>text"`
	}
	if err := xml.Unmarshal(image.Bytes(), &svg); err != nil || len(svg.Texts) != len(texts) {
		t.Fatalf("%v in %s", err, &image)
	}
	for i, got := range svg.Texts {
		if got.Text != texts[i] || math.Abs(got.Width-widths[i]) > 0.1 {
			t.Errorf("got %+v, want %q of width %v", got, texts[i], widths[i])
		}
	}
}
