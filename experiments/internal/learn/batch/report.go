package batch

import (
	"math"
	"slices"

	"github.com/evallab/evallab/eval"
	"github.com/evallab/evallab/experiments/internal/learn"
	"github.com/evallab/evallab/experiments/internal/section"
	"github.com/evallab/evallab/internal/arena/stats"
	"github.com/evallab/evallab/internal/fit"
	"github.com/evallab/evallab/internal/report"
)

// histories is the learner's log, with an entry for each fit of its last round.
type histories []fit.History

// after adds up the stages. One that has stopped counts with the pass that it kept.
func (all histories) after(pass int) (sum fit.Errors) {
	for _, h := range all {
		if pass < len(h.Curve) {
			sum.Add(h.Curve[pass])
		} else {
			sum.Add(h.Curve[h.Kept])
		}
	}
	return sum
}

// errorsAfter estimates the error on the training games and on the validation games.
func errorsAfter(repeats []histories, pass int) [2]stats.Estimate {
	return [2]stats.Estimate{
		stats.MeanOf(repeats, func(h histories) float64 { return h.after(pass).Training.RMS() }).Clamp(0, math.Inf(1)),
		stats.MeanOf(repeats, func(h histories) float64 { return h.after(pass).Validation.RMS() }).Clamp(0, math.Inf(1)),
	}
}

// passesOf returns the most passes that any stage took in any repeat, and the most that any kept.
func passesOf(repeats []histories) (taken, kept int) {
	for _, h := range slices.Concat(repeats...) {
		taken, kept = max(taken, len(h.Curve)-1), max(kept, h.Kept)
	}
	return taken, kept
}

func tables(r learn.Results) section.Tables {
	fits := report.Table{
		Name: "fits", Title: "Fits",
		Note: "Errors are root mean squares against each model's own labels, in its target's unit, so only models with the same labels compare. " +
			"Positions are those trained on in the first repeat, and passes the most that any stage kept.",
		Columns: report.Columns{}.Text("model", "target").Count("positions", "passes").Estimate(report.Decimal, "training_error", "validation_error"),
	}
	convergence := report.Table{
		Name: "convergence", Title: "Convergence",
		Columns: report.Columns{}.Text("model").Count("pass").Estimate(report.Decimal, "training_error", "validation_error"),
	}
	for _, m := range r.Models {
		repeats := learn.Logs[histories](r, m)
		taken, kept := passesOf(repeats)
		e := errorsAfter(repeats, math.MaxInt)
		fits.Add(report.Name(m), report.Word(string(m.Target)), report.Whole(repeats[0].after(0).Training.Positions), report.Whole(kept), report.Estimate(e[0]), report.Estimate(e[1]))
		for pass := range taken + 1 {
			e := errorsAfter(repeats, pass)
			convergence.Add(report.Name(m), report.Whole(pass), report.Estimate(e[0]), report.Estimate(e[1]))
		}
	}
	return section.Tables{Shown: []report.Table{fits}, Linked: []report.Table{convergence}}
}

// drawConvergence has panels for each target, whose errors are in units of their own.
func drawConvergence(d *section.Drawing, r learn.Results) report.Figure {
	var panels []report.LinePanel
	models := section.AtMost(d, section.MaxSeries, "models", r.Models)
	for _, target := range []eval.Target{eval.StoneDiff, eval.WinRate} {
		if !slices.ContainsFunc(models, func(m *learn.Model) bool { return m.Target == target }) {
			continue
		}
		for part, games := range []string{"training games", "validation games"} {
			panel := report.LinePanel{Axes: report.Axes{Title: games, X: "pass", Y: "RMS error in " + string(target)}}
			for _, m := range models {
				series, repeats := report.Series{Name: m.String()}, learn.Logs[histories](r, m)
				taken, _ := passesOf(repeats)
				for pass := 1; pass <= taken && m.Target == target; pass++ {
					series.Add(float64(pass), errorsAfter(repeats, pass)[part])
				}
				panel.Series = append(panel.Series, series)
			}
			panels = append(panels, panel)
		}
	}
	return report.Figure{
		Title: "Convergence", Chart: report.Lines(panels),
		Caption: "Error against each model's own labels, over all stages. A stage that has stopped counts with the weights that it kept." + d.IntervalsAre("Bands"),
	}
}
