package report

import (
	"crypto/sha256"
	"embed"
	"encoding/base64"
	"fmt"
	"html/template"
	"slices"
)

//go:embed page
var pageFiles embed.FS

// assets is a page's one style and one script.
type assets struct {
	Style  template.CSS
	Script template.JS
}

// assetsFor adds to the viewer only the add-ons that a page uses. Each is a style and a script of one name.
func assetsFor(replays []Replay, addOns ...string) assets {
	if slices.ContainsFunc(replays, func(r Replay) bool { return r.Board != nil && r.Board.Glyphs != nil }) {
		addOns = append(addOns, "glyphs")
	}
	style, script := pageFile("page.css"), pageFile("viewer.js")
	if len(addOns) > 0 {
		script += pageFile("steps.js")
	}
	for _, name := range addOns {
		style, script = style+pageFile(name+".css"), script+pageFile(name+".js")
	}
	return assets{template.CSS(style), template.JS(script)}
}

func pageFile(name string) string {
	content, err := pageFiles.ReadFile("page/" + name)
	if err != nil {
		panic(err) // it is embedded
	}
	return string(content)
}

// Policy lets a browser load nothing, and run only our own style and script.
func (a assets) Policy() string {
	hash := func(source string) string {
		sum := sha256.Sum256([]byte(source))
		return base64.StdEncoding.EncodeToString(sum[:])
	}
	return fmt.Sprintf("default-src 'none'; img-src data:; style-src 'sha256-%s'; script-src 'sha256-%s'", hash(string(a.Style)), hash(string(a.Script)))
}
