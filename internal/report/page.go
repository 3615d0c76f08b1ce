package report

import (
	"fmt"
	"slices"
	"sync"
)

// The names of a page's two forms in a run's folder.
const (
	MarkdownFile = "report.md"
	HTMLFile     = "report.html"
)

// Page is the report of one run. All its strings are plain text.
type Page struct {
	// Finding answers the Question.
	Title, Question, Finding, Description string
	// Command reproduces the run from Config, and Summary says what it did.
	Command, Config, Summary string
	// Tables are shown, and Appendix only linked.
	Tables, Appendix []Table
	// Figures starts with the one that shows the finding.
	Figures []Figure
	// Replays are some of the run's SavedGames.
	Replays    []Replay
	SavedGames int
}

func splitLead[T any](figures []T) (lead, others []T) {
	n := min(1, len(figures))
	return figures[:n], figures[n:]
}

// folded returns the words that stand for a long table until it is opened, or none for a short one.
func (t Table) folded() string {
	const maxRows = 12
	if len(t.Rows) <= maxRows {
		return ""
	}
	return fmt.Sprint(len(t.Rows), " rows")
}

// File is a part of a report, by its path in the run's folder. Files may be rendered at once.
type File struct {
	Path   string
	Render func() ([]byte, error)
}

// Files returns the tables, the figures and the page, each in all its forms.
func (p Page) Files() (files []File) {
	for _, t := range slices.Concat(p.Tables, p.Appendix) {
		files = append(files, File{t.Path(), t.CSV}, File{t.latexPath(), func() ([]byte, error) { return []byte(t.LaTeX()), nil }})
	}
	var drawings []func() ([]byte, error)
	for _, f := range p.Figures {
		drawing := sync.OnceValues(func() ([]byte, error) { return f.render(svgImage) })
		drawings, files = append(drawings, drawing), append(files, File{f.path(svgImage), drawing}, File{f.path(pngImage), func() ([]byte, error) {
			// A chart is not safe to draw twice at once.
			if _, err := drawing(); err != nil {
				return nil, err
			}
			return f.render(pngImage)
		}})
	}
	return append(files, File{HTMLFile, func() ([]byte, error) { return p.html(drawings) }}, File{MarkdownFile, func() ([]byte, error) { return p.markdown(), nil }})
}
