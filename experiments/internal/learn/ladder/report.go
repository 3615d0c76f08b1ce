package ladder

import (
	"math"

	"github.com/evallab/evallab/experiments/internal/learn"
	"github.com/evallab/evallab/experiments/internal/learn/generations"
	"github.com/evallab/evallab/experiments/internal/section"
	"github.com/evallab/evallab/game"
	"github.com/evallab/evallab/internal/arena/stats"
	"github.com/evallab/evallab/internal/report"
)

func tables(r learn.Results) section.Tables {
	return section.Tables{Shown: []report.Table{generationsTable(r), diagnosticsTable(r)}}
}

func generationsTable(r learn.Results) report.Table {
	t := report.Table{
		Name: "generations", Title: "Generations",
		Columns: report.Columns{}.Text("model").Count("seed", "generation", "simulations", "positions").Number(report.Decimal, "training_error").
			Estimate(report.Percent, "gate_score").Text("promoted").Estimate(report.Elo, "elo"),
		Note: "Positions are those in the window, and the error is the root mean square against their labels. " +
			"The gate is a match with the last network that was promoted. " + generations.EloNote,
	}
	for _, m := range r.Models {
		for repeat, log := range learn.Logs[[]generation](r, m) {
			for i, g := range log {
				if g.gate.Games() == 0 {
					g.gate.Score = stats.Point(math.NaN())
				}
				t.Add(report.Name(m), report.Whole(r.Seed(repeat)), report.Whole(i+1), report.Whole(g.simulations), report.Whole(g.errors.Positions),
					report.Number(g.errors.RMS()), report.Estimate(g.gate.Score), report.YesOrNo(g.promoted), report.Estimate(g.elo))
			}
		}
	}
	return t
}

const errorNote = "Errors are root mean squares against the labels, on games that the network learned from, and on held-out ones: those of the next generation."

func diagnosticsTable(r learn.Results) report.Table {
	t := report.Table{
		Name: "diagnostics", Title: "What holds a ladder back",
		Columns: report.Columns{}.Text("model").Count("seed", "generation").Number(report.Decimal, "trained_error", "held_out_error").
			Number(report.Percent, "policy_agreement", "first_player_wins", "second_player_wins", "distinct_openings").Estimate(report.Elo, "elo_against_opponent"),
		Note: errorNote + " Once Elo is flat, a wide gap means that it memorises; until then the next games also differ by being stronger. Agreement is how often the policy's first move is the search's, in the held-out games. " +
			"Wins and distinct openings are shares of the generation's games. Elo is from balanced openings, against the ladder's opponent, which by default is its own last champion.",
	}
	for _, m := range r.Models {
		for repeat, log := range learn.Logs[[]generation](r, m) {
			for i, g := range log {
				t.Add(report.Name(m), report.Whole(r.Seed(repeat)), report.Whole(i+1), report.Number(g.trained.error), report.Number(g.heldOut.error), report.Number(g.heldOut.agreement),
					report.Number(g.wins[game.First]), report.Number(g.wins[game.Second]), report.Number(g.distinct), report.Estimate(g.againstOpponent))
			}
		}
	}
	return t
}

var errorPlot = learn.Plot{
	Name: "error_by_generation", Otherwise: "has only one generation",
	Shows: func(l learn.Learner) bool { return l.(*learner).generations > 1 },
	Draw: func(d *section.Drawing, r learn.Results) report.Figure {
		for _, m := range section.AtMost(d, section.MaxSeries/2, "models", r.Models) {
			logs, axes := learn.Logs[[]generation](r, m), report.Axes{X: "generation", Y: "error in " + string(m.Target)}
			for i := range logs[0] {
				d.AddPoint(axes, m.String()+", trained", float64(i+1), stats.MeanOf(logs, func(log []generation) float64 { return log[i].trained.error }))
				if i+1 < len(logs[0]) {
					d.AddPoint(axes, m.String()+", held out", float64(i+1), stats.MeanOf(logs, func(log []generation) float64 { return log[i].heldOut.error }))
				}
			}
		}
		return report.Figure{Title: "Error by generation", Caption: errorNote, Chart: d.Lines()}
	},
}

func eloPlot(name string, byTime bool) learn.Plot {
	return learn.Plot{
		Name: name, Otherwise: "has no generations that are rated",
		Shows: func(l learn.Learner) bool { return l.(*learner).ratingGames > 0 && l.(*learner).generations > 1 },
		Draw: func(d *section.Drawing, r learn.Results) report.Figure {
			return generations.DrawElo(d, r, byTime, func(g generation) stats.Estimate { return g.elo })
		},
	}
}
