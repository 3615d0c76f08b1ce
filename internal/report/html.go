package report

import (
	"bytes"
	"encoding/base64"
	"html/template"
	"path"
	"strings"
)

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
		assets
		Lead, Others []image
	}{Page: p, assets: assetsFor(p.Replays)}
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
	err := pageTemplate("page.html").Execute(&out, view)
	return out.Bytes(), err
}

func pageTemplate(name string) *template.Template {
	return template.Must(template.New(name).Funcs(pageFunctions).ParseFS(pageFiles, "page/"+name, "page/parts.html"))
}
