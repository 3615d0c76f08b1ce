package experiments

import (
	"math"

	"github.com/evallab/evallab/internal/arena/stats"
	"github.com/evallab/evallab/internal/report"
)

const eloNote = "Elo is the lead over the model's own last generation, by maximum likelihood from matches between generations that played no part in promotion."

func (r *run) tabulateGenerations() report.Table {
	t := report.Table{
		Name: generationsTable, Title: "Generations",
		Columns: append(words("model"), whole("seed"), whole("generation"), whole("simulations"), whole("positions"), single("training_error", report.Decimal),
			estimated("gate_score", report.Percent), report.Column{Name: "promoted"}, estimated("elo", report.Elo)),
		Note: "Positions are those in the window, and the error is the root mean square against their labels. " +
			"The gate is a match with the last network that was promoted. " + eloNote,
	}
	for _, m := range r.models {
		for repeat, trained := range r.trained[m] {
			for i, g := range trained.generations {
				gate, promoted := g.gate.Score, map[bool]string{false: "no", true: "yes"}[g.promoted]
				if g.gate.Games() == 0 {
					gate = point(math.NaN())
				}
				t.Rows = append(t.Rows, []report.Cell{
					report.Word(m.String()), report.Whole(r.seedOf(repeat)), report.Whole(i + 1), report.Whole(m.climb.simulationsIn(i + 1)),
					report.Whole(g.errors.Positions), report.Number(g.errors.RMS()), report.Estimate(gate), report.Word(promoted), report.Estimate(g.elo),
				})
			}
		}
	}
	return t
}

// eloAfter has its interval over the games, or over the repeats if there are several.
func (r *run) eloAfter(m *model, i int) stats.Estimate {
	if r.repeats == 1 {
		return r.trained[m][0].generations[i].elo
	}
	return meanOf(r.trained[m], func(t *training) float64 { return t.generations[i].elo.Mean })
}

// eloCurves leaves out the ratings that are only bounds, and the times that are not known.
func (d *drawing) eloCurves(byTime bool) report.Figure {
	var s panelSet
	f, axes := report.Figure{Title: "Elo by generation", Caption: eloNote + " Bands are 95% intervals."}, report.Axes{X: "generation", Y: "Elo"}
	if byTime {
		f.Title, axes.X = "Elo by CPU time", "CPU seconds"
		f.Caption += " Time is that for which play, training and gates held a core, added over the cores. It depends on the machine, so this plot is not repeatable."
	}
	for _, m := range atMost(d, maxSeries, "models", d.spec.models) {
		for i := range m.climb.generations {
			x, elo := float64(i+1), d.eloAfter(m, i)
			if byTime {
				x = meanOf(d.trained[m], func(t *training) float64 { return t.generations[i].seconds }).Mean
			}
			if !math.IsNaN(x) && !math.IsInf(elo.Mean, 0) {
				s.add(axes, m.String(), x, elo)
			}
		}
	}
	f.Chart = d.chartOf(s)
	return f
}

// coreSeconds returns, for each ladder's first repeat, the time up to the end of each generation.
func (r *run) coreSeconds() map[string][]float64 {
	all := map[string][]float64{}
	for _, m := range r.models {
		for _, g := range r.trained[m][0].generations {
			all[m.String()] = append(all[m.String()], math.Round(1000*g.seconds)/1000)
		}
	}
	return all
}
