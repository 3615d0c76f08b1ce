package match

import (
	"slices"
	"strings"

	"github.com/evallab/evallab/experiments/internal/section"
	"github.com/evallab/evallab/internal/arena/stats"
	"github.com/evallab/evallab/internal/input/config"
	"github.com/evallab/evallab/internal/report"
)

// DrawScores draws the pairings of some matches, in the order of the config.
func (r Results) DrawScores(d *section.Drawing, matches []*Match) report.Figure {
	var names []string
	var scores []stats.Estimate
	for _, p := range section.AtMost(d, section.MaxRows, "pairings", r.of(config.Filter(r.matches, func(m *Match) bool { return slices.Contains(matches, m) })...)) {
		name := p.name(" against ")
		if len(matches) > 1 {
			name = p.match.String() + ": " + name
		}
		names, scores = append(names, name), append(scores, p.standing.Score)
	}
	return report.Figure{
		Title:   "Match scores",
		Caption: "An interval that crosses the dashed line does not show which player is stronger.",
		Chart:   report.Scores(report.Axes{X: "score of the player named first", Y: "pairing"}, names, scores),
	}
}

// HasIterations reports whether some pairing's player takes a model as it was after an iteration.
func (m *Match) HasIterations() bool {
	return slices.ContainsFunc(m.pairings, func(p *pairing) bool { return p.player.Iteration != nil })
}

// DrawIterationScores draws those pairings.
func (r Results) DrawIterationScores(d *section.Drawing, matches []*Match) report.Figure {
	caption := []string{"Bands are 95% intervals."}
	for _, p := range r.of(matches...) {
		if p.player.Iteration == nil {
			continue
		}
		axes, x := report.Axes{Title: p.match.String() + ": against " + p.opponent.String(), X: "iteration", Y: "score"}, float64(*p.player.Iteration)
		d.AddPoint(axes, p.player.Without("iteration").String(), x, p.standing.Score)
		if p.published != nil {
			d.AddPoint(axes, section.Published, x, scoreOf(p.published.total))
			caption = append(caption, section.PublishedNote(p.match.source))
		}
	}
	return report.Figure{Title: "Score after each iteration", Caption: strings.Join(config.Distinct(caption), ""), Chart: d.Lines()}
}
