package section

import (
	"fmt"
	"math"
	"slices"

	"github.com/evallab/evallab/internal/arena/stats"
	"github.com/evallab/evallab/internal/report"
)

// Tables sorts tables by how prominent they are in a report. One with no rows is left out.
type Tables struct{ Headline, Shown, Linked []report.Table }

// Add appends other tables of each rank.
func (t *Tables) Add(more Tables) {
	*t = Tables{slices.Concat(t.Headline, more.Headline), slices.Concat(t.Shown, more.Shown), slices.Concat(t.Linked, more.Linked)}
}

// The words that tell our figures from a paper's.
const (
	Ours      = "ours"
	Published = "published"
)

// PublishedNote is a sentence to append to a note, or "" without a source.
func PublishedNote(source string) string {
	if source == "" {
		return ""
	}
	return " What is marked published was not measured here: the config quotes it from " + source + "."
}

// Figures holds what a paper says of one model, by column: a number, or one for each iteration from 0.
type Figures map[string][]float64

// At returns NaN for a figure that is not given.
func (f Figures) At(column string, i int) float64 {
	if i < len(f[column]) {
		return f[column][i]
	}
	return math.NaN()
}

// More than these would make a plot unreadable, and its files large.
const (
	MaxSeries = 16
	MaxPanels = 12
	MaxRows   = 60
)

// Drawing is a figure under construction.
type Drawing struct {
	Seeds
	// Cuts says what was left out for lack of room.
	Cuts string

	panels []report.LinePanel
	series []string
}

// AtMost keeps the first n items, and notes in the caption if there were more.
func AtMost[T any](d *Drawing, n int, what string, items []T) []T {
	if len(items) > n {
		d.Cuts += fmt.Sprintf(" Only the first %d of %d %s are shown; a plot section in the config can choose others.", n, len(items), what)
	}
	return items[:min(n, len(items))]
}

// IntervalsAre says how a plot shows intervals over the repeats, if there are any.
func (d *Drawing) IntervalsAre(marks string) string {
	if d.Repeats == 1 {
		return ""
	}
	return fmt.Sprintf(" %s are 95%% intervals over %d repeats.", marks, d.Repeats)
}

// AddPoint adds to a line, unless y is NaN. Panels and series appear as they are first named.
func (d *Drawing) AddPoint(axes report.Axes, series string, x float64, y stats.Estimate) {
	if math.IsNaN(y.Mean) {
		return
	}
	if !slices.Contains(d.series, series) {
		d.series = append(d.series, series)
	}
	if !slices.ContainsFunc(d.panels, func(p report.LinePanel) bool { return p.Axes == axes }) {
		d.panels = append(d.panels, report.LinePanel{Axes: axes})
	}
	for i := range d.panels {
		panel := &d.panels[i]
		for _, name := range d.series[len(panel.Series):] {
			panel.Series = append(panel.Series, report.Series{Name: name})
		}
		if panel.Axes == axes {
			curve := &panel.Series[slices.Index(d.series, series)]
			at, _ := slices.BinarySearch(curve.X, x)
			curve.X, curve.Y = slices.Insert(curve.X, at, x), slices.Insert(curve.Y, at, y)
		}
	}
}

// Lines returns the chart of the points that were added.
func (d *Drawing) Lines() report.Chart {
	if len(d.panels) == 0 {
		d.panels = []report.LinePanel{{Axes: report.Axes{Title: "nothing was measured"}}}
	}
	return report.Lines(AtMost(d, MaxPanels, "panels", d.panels)).OnOneScale()
}
