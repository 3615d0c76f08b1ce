package generations

import (
	"math"

	"github.com/evallab/evallab/experiments/internal/learn"
	"github.com/evallab/evallab/experiments/internal/section"
	"github.com/evallab/evallab/internal/arena/stats"
	"github.com/evallab/evallab/internal/report"
)

// EloNote says what [Rate] gives.
const EloNote = "Elo is the lead over the model's own last generation, by maximum likelihood from matches between generations that played no part in promotion."

// DrawElo leaves out the ratings that are only bounds, and the times that are not known.
// Intervals are over the games, or over the repeats if there are several.
func DrawElo[Generation any](d *section.Drawing, r learn.Results, byTime bool, eloOf func(Generation) stats.Estimate) report.Figure {
	f, axes := report.Figure{Title: "Elo by generation", Caption: EloNote + " Bands are 95% intervals."}, report.Axes{X: "generation", Y: "Elo"}
	if byTime {
		f.Title, axes.X = "Elo by CPU time", "CPU seconds"
		f.Caption += " Time is that for which play, training and gates held a core, added over the cores. It depends on the machine, so this plot is not repeatable."
	}
	for _, m := range section.AtMost(d, section.MaxSeries, "models", r.Models) {
		logs := learn.Logs[[]Generation](r, m)
		for i, g := range logs[0] {
			x, elo := float64(i+1), eloOf(g)
			if len(logs) > 1 {
				elo = stats.MeanOf(logs, func(log []Generation) float64 { return eloOf(log[i]).Mean })
			}
			if byTime {
				x = stats.MeanOf(r.Of(m), func(t learn.Trained) float64 { return t.CoreSeconds[i] }).Mean
			}
			if !math.IsNaN(x) && !math.IsInf(elo.Mean, 0) {
				d.AddPoint(axes, m.String(), x, elo)
			}
		}
	}
	f.Chart = d.Lines()
	return f
}
