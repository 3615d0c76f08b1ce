package report

import (
	"bytes"
	"crypto/sha256"
	_ "embed" // for the parts of the page
	"encoding/base64"
	"fmt"
	"html/template"
	"path"
	"strings"
)

var (
	//go:embed page/page.html
	pageSource string
	//go:embed page/page.css
	pageStyle string
	//go:embed page/viewer.js
	viewerScript string
)

// pagePolicy lets a browser load nothing, and run only our own style and script.
func pagePolicy() string {
	hash := func(source string) string {
		sum := sha256.Sum256([]byte(source))
		return base64.StdEncoding.EncodeToString(sum[:])
	}
	return fmt.Sprintf("default-src 'none'; img-src data:; style-src 'sha256-%s'; script-src 'sha256-%s'", hash(pageStyle), hash(viewerScript))
}

func dataURL(kind string, data []byte) template.URL {
	return template.URL("data:" + kind + ";base64," + base64.StdEncoding.EncodeToString(data))
}

// htmlCell keeps an interval apart, so that a narrow page can put it on a line of its own.
type htmlCell struct{ Text, Bounds, Class string }

// htmlRows returns the header and then the rows.
func (t Table) htmlRows() (all [][]htmlCell) {
	t = t.shown()
	header, rows := t.display()
	for _, texts := range append([][]string{header}, rows...) {
		var cells []htmlCell
		for i, text := range texts {
			cell := htmlCell{Text: text}
			if t.Columns[i].Format != Text {
				cell.Text, _, _ = strings.Cut(text, " (")
				cell.Bounds, cell.Class = text[len(cell.Text):], "number"
			} else if len(text) > longCell {
				cell.Class = "long"
			}
			cells = append(cells, cell)
		}
		all = append(all, cells)
	}
	return all
}

var pageFunctions = template.FuncMap{
	"policy": pagePolicy,
	"style":  func() template.CSS { return template.CSS(pageStyle) },
	"script": func() template.JS { return template.JS(viewerScript) },
	"base":   path.Base,
	"rows":   Table.htmlRows,
	"folded": Table.folded,
	"csv": func(t Table) (template.URL, error) {
		data, err := t.CSV()
		return dataURL("text/csv", data), err
	},
	"latex": func(t Table) template.URL { return dataURL("application/x-tex", []byte(t.LaTeX())) },
}

// html renders the page as one file that needs no other, given each figure's SVG.
func (p Page) html(drawings []func() ([]byte, error)) ([]byte, error) {
	type image struct {
		Figure
		URL template.URL
	}
	view := struct {
		Page
		Lead, Others []image
	}{Page: p}
	var images []image
	for i, draw := range drawings {
		svg, err := draw()
		if err != nil {
			return nil, err
		}
		images = append(images, image{p.Figures[i], dataURL("image/svg+xml", svg)})
	}
	view.Lead, view.Others = splitLead(images)
	var out bytes.Buffer
	err := template.Must(template.New("page").Funcs(pageFunctions).Parse(pageSource)).Execute(&out, view)
	return out.Bytes(), err
}
