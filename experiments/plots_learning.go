package experiments

import (
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/evallab/evallab/internal/arena/stats"
	"github.com/evallab/evallab/internal/fit/sibling"
	"github.com/evallab/evallab/internal/report"
)

// panelSet collects points for panels and series that are named as they first come.
type panelSet struct {
	panels []report.LinePanel
	series []string
}

func (s *panelSet) add(axes report.Axes, series string, x float64, y stats.Estimate) {
	if math.IsNaN(y.Mean) {
		return
	}
	if !slices.Contains(s.series, series) {
		s.series = append(s.series, series)
	}
	if !slices.ContainsFunc(s.panels, func(p report.LinePanel) bool { return p.Axes == axes }) {
		s.panels = append(s.panels, report.LinePanel{Axes: axes})
	}
	for i := range s.panels {
		panel := &s.panels[i]
		for _, name := range s.series[len(panel.Series):] {
			panel.Series = append(panel.Series, report.Series{Name: name})
		}
		if curve := &panel.Series[slices.Index(s.series, series)]; panel.Axes == axes {
			at, _ := slices.BinarySearch(curve.X, x)
			curve.X, curve.Y = slices.Insert(curve.X, at, x), slices.Insert(curve.Y, at, y)
		}
	}
}

func (d *drawing) chartOf(s panelSet) report.Chart {
	if len(s.panels) == 0 {
		s.panels = []report.LinePanel{{Axes: report.Axes{Title: "nothing was measured"}}}
	}
	return report.Lines(atMost(d, maxPanels, "panels", s.panels)).OnOneScale()
}

func (d *drawing) publishedFrom() string {
	if d.spec.table == nil || d.spec.table.source == "" {
		return ""
	}
	return " " + publishedNote(d.spec.table.source)
}

func (d *drawing) iterations() report.Figure {
	var s panelSet
	for _, m := range atMost(d, maxSeries/2, "models", d.spec.models) {
		for _, c := range iterationColumns {
			for number := 0; c.axis != "" && number <= m.comparison.iterations; number++ {
				axes := report.Axes{X: "iteration", Y: c.axis}
				if s.add(axes, m.String(), float64(number), d.after(m, number, c)); d.spec.table != nil {
					s.add(axes, m.String()+", "+publishedWord, float64(number), point(d.spec.table.figures[m].at(c.name, number)))
				}
			}
		}
	}
	return report.Figure{Title: "Iterations", Caption: "Agreement with the moves of held-out games. Bands are 95% intervals." + d.publishedFrom(), Chart: d.chartOf(s)}
}

func (d *drawing) iterationScores() report.Figure {
	var s panelSet
	caption := "Bands are 95% intervals."
	for _, p := range d.resultsOf(d.spec.matches...) {
		if p.player.iteration == nil {
			continue
		}
		axes, x := report.Axes{Title: p.match.String() + ": against " + p.opponent.String(), X: "iteration", Y: "score"}, float64(*p.player.iteration)
		name := p.player.Without("iteration").String()
		if s.add(axes, name, x, p.standing.Score); p.published != nil {
			s.add(axes, publishedWord, x, scoreOf(p.published.total))
			if note := " " + publishedNote(p.match.source); !strings.Contains(caption, note) {
				caption += note
			}
		}
	}
	return report.Figure{Title: "Score after each iteration", Caption: caption, Chart: d.chartOf(s)}
}

// sweep puts each published panel to the right of ours.
func (d *drawing) sweep() report.Figure {
	var s panelSet
	a := d.spec.axes
	for _, names := range a.values {
		for _, m := range d.spec.models {
			x, _ := strconv.ParseFloat(m.Choice(a.x), 64) // which was checked
			axes, series := report.Axes{Title: m.Without(a.x, a.series).String(), X: a.x, Y: strings.Join(names, " + ")}, oursWord
			if a.series != "" {
				series = a.series + " " + m.Choice(a.series)
			}
			s.add(axes, series, x, d.finalValue(m, names...))
			published := 0.0
			for _, name := range names {
				published += d.spec.table.figures[m].at(name, 0)
			}
			axes.Title += ", " + publishedWord
			s.add(axes, series, x, point(published))
		}
	}
	return report.Figure{Title: "Sweep of " + a.x, Caption: "From the table " + d.spec.table.String() + ". Any bands are 95% intervals." + d.publishedFrom(), Chart: d.chartOf(s)}
}

func (d *drawing) losses() report.Figure {
	const steps, widest, highest = 60, 3.0, 4
	var s panelSet
	for i := range steps + 1 {
		margin, axes := widest*(2*float64(i)/steps-1), report.Axes{X: "margin of the played move", Y: "loss"}
		add := func(name string, loss float64) {
			if loss <= highest {
				s.add(axes, name, margin, point(loss))
			}
		}
		for _, loss := range sibling.Losses() {
			add(string(loss), loss.At(margin))
		}
		add("squared error", (1-margin)*(1-margin))
	}
	return report.Figure{
		Title: "Losses", Chart: d.chartOf(s),
		Caption: "What a pair of siblings costs. The squared error is only for comparison: it punishes a pair for being far in the right order.",
	}
}
