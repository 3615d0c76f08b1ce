package nnue

import (
	"math"

	"github.com/evallab/evallab/experiments/internal/learn"
	"github.com/evallab/evallab/experiments/internal/learn/generations"
	"github.com/evallab/evallab/experiments/internal/section"
	"github.com/evallab/evallab/internal/arena/stats"
	"github.com/evallab/evallab/internal/report"
)

const errorNote = "Errors are root mean squares against the labels: in win rates, or in logits for a model that learns scores. " +
	"One game in 50 is held out. Each generation has labels of its own, so compare the two errors and not the generations."

func tables(r learn.Results) section.Tables {
	t := report.Table{
		Name: "nnue_generations", Title: "Generations of NNUEs",
		Columns: report.Columns{}.Text("model").Count("seed", "generation", "nodes", "searched", "positions").Number(report.Decimal, "training_error", "held_out_error").
			Estimate(report.Percent, "gate_score").Text("promoted").Estimate(report.Elo, "elo"),
		Note: "Searched counts the generation's new positions, and positions the quiet ones that the network learned from, in the whole window. " + errorNote +
			" The gate is a match with the last network that was promoted, or before that with the teacher. " + generations.EloNote,
	}
	for _, m := range r.Models {
		for repeat, log := range learn.Logs[[]generation](r, m) {
			for i, g := range log {
				if g.gate.Games() == 0 {
					g.gate.Score = stats.Point(math.NaN())
				}
				t.Add(report.Name(m), report.Whole(r.Seed(repeat)), report.Whole(i+1), report.Whole(g.nodes), report.Whole(g.searched), report.Whole(g.positions),
					report.Number(g.trainingError), report.Number(g.heldOutError), report.Estimate(g.gate.Score), report.YesOrNo(g.promoted), report.Estimate(g.elo))
			}
		}
	}
	return section.Tables{Shown: []report.Table{t}}
}

var eloPlot = learn.Plot{
	Name: "nnue_elo", Otherwise: "has no generations that are rated",
	Shows: func(l learn.Learner) bool { return l.(*learner).ratingGames > 0 && l.(*learner).generations > 1 },
	Draw: func(d *section.Drawing, r learn.Results) report.Figure {
		return generations.DrawElo(d, r, false, func(g generation) stats.Estimate { return g.elo })
	},
}

var errorPlot = learn.Plot{
	Name: "nnue_error", Otherwise: "has only one generation",
	Shows: func(l learn.Learner) bool { return l.(*learner).generations > 1 },
	Draw: func(d *section.Drawing, r learn.Results) report.Figure {
		for _, m := range section.AtMost(d, section.MaxSeries/2, "models", r.Models) {
			logs, axes := learn.Logs[[]generation](r, m), report.Axes{X: "generation", Y: "error in " + winRateLabel}
			if m.Learner.(*learner).blend.Scores {
				axes.Y = "error in logits"
			}
			for i, g := range logs[0] {
				d.AddPoint(axes, m.String()+", trained", float64(i+1), stats.MeanOf(logs, func(log []generation) float64 { return log[i].trainingError }))
				if !math.IsNaN(g.heldOutError) {
					d.AddPoint(axes, m.String()+", held out", float64(i+1), stats.MeanOf(logs, func(log []generation) float64 { return log[i].heldOutError }))
				}
			}
		}
		return report.Figure{Title: "Error by generation", Caption: errorNote, Chart: d.Lines()}
	},
}
