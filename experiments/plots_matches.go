package experiments

import (
	"fmt"
	"slices"

	"github.com/evallab/evallab/internal/arena"
	"github.com/evallab/evallab/internal/arena/stats"
	"github.com/evallab/evallab/internal/fit/param"
	"github.com/evallab/evallab/internal/report"
)

func (d *drawing) matchScores() report.Figure {
	var names []string
	var scores []stats.Estimate
	results := slices.DeleteFunc(d.resultsOf(d.matches...), func(p *pairingResult) bool { return !slices.Contains(d.spec.matches, p.match) })
	for _, result := range atMost(d, maxRows, "pairings", results) {
		name := fmt.Sprintf("%s against %s", result.player, result.opponent)
		if len(d.spec.matches) > 1 {
			name = result.match.String() + ": " + name
		}
		names, scores = append(names, name), append(scores, result.standing.Score)
	}
	return report.Figure{
		Title:   "Match scores",
		Caption: "An interval that crosses the dashed line does not show which player is stronger.",
		Chart:   report.Scores(report.Axes{X: "score of the player named first", Y: "pairing"}, names, scores),
	}
}

// effectNames is indexed by report.Span's Effect, plus 2.
var effectNames = [5]string{"poison", "loses on both sides, not significant", "unclear", "wins on both sides, not significant", "medicine"}

func (d *drawing) effects() report.Figure {
	sign := map[arena.Verdict]int{arena.Stronger: 1, arena.Weaker: -1}
	var panels []report.SpanPanel
	for _, m := range atMost(d, maxPanels, "scans", d.spec.scans) {
		panel := report.SpanPanel{Axes: report.Axes{Title: m.heading(), X: "move"}}
		for _, p := range d.played[m] {
			effect := 2 * sign[p.verdict()]
			if effect == 0 {
				effect = sign[arena.OnBothSides(p.standing.BySide)]
			}
			added := p.player.term
			panel.Spans = append(panel.Spans, report.Span{Group: added.signedPlane(), From: added.moves.From, To: added.moves.To, Effect: effect})
		}
		panels = append(panels, panel)
	}
	return report.Figure{
		Title:   "Map of effects",
		Caption: "Each bar is a range of moves in which a plane was added with that sign. Medicine and poison are significant after Holm's correction.",
		Chart:   report.Spans(effectNames, panels),
	}
}

func (d *drawing) tuningPaths() report.Figure {
	const points = 50
	var panels []report.LinePanel
	for _, m := range d.spec.models {
		for i, turned := range m.tuning.dials {
			series := report.Series{Name: "weight"}
			for point, steps := 0, min(points, m.tuning.Iterations); point <= steps; point++ {
				iteration := point * m.tuning.Iterations / steps
				series.X = append(series.X, float64(iteration))
				series.Y = append(series.Y, meanOf(d.trained[m], func(t *training) float64 { return t.path[iteration][i] }))
			}
			panels = append(panels, report.LinePanel{Axes: report.Axes{Title: m.String() + ": " + dialName(turned), X: "iteration", Y: "weight"}, Series: []report.Series{series}})
		}
	}
	return report.Figure{
		Title:   "Tuning",
		Caption: "A weight that is still moving at the end may gain from more iterations." + d.intervalsAre("Bands"),
		Chart:   report.Lines(atMost(d, maxPanels, "weights", panels)),
	}
}

func dialName(d param.Parameter) string {
	if d.Stage == 0 {
		return d.Name
	}
	return fmt.Sprintf("%s in stage %d", d.Name, d.Stage)
}
