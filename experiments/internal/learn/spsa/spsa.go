// Package spsa tunes a few numbers by matches: as a learner the weights of a model, and for a
// player the options of an outside engine.
package spsa

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"github.com/evallab/evallab/experiments/internal/learn"
	"github.com/evallab/evallab/experiments/internal/learn/fixed"
	"github.com/evallab/evallab/experiments/internal/section"
	"github.com/evallab/evallab/experiments/internal/work"
	"github.com/evallab/evallab/experiments/internal/work/play"
	"github.com/evallab/evallab/internal/arena/stats"
	"github.com/evallab/evallab/internal/fit/param"
	"github.com/evallab/evallab/internal/input/config"
	"github.com/evallab/evallab/internal/report"
)

// Kind claims a section that says what to tune.
var Kind = &learn.Kind{
	Claims: func(t *config.Table, _ string) bool { return t.Has("tune") },
	Keys:   slices.Concat(keys, fixed.GivenKeys),
	Noun:   "a model that is tuned",
	Parse:  parse,
	Units:  []work.Kind{tuningOp, optionsOp},
	Step:   "tuning",
	Tables: tables,
	Plots:  []learn.Plot{{Name: "tuning", Otherwise: "is not tuned", Draw: drawPaths}},
}

var keys = []string{"tune", "from", "iterations", "games", "depth", "nodes", "random_plies", "solve_empties", "alpha"}

type learner struct {
	// input lacks what differs between repeats.
	input tuningInput
	// from is an earlier model, or one made of the section's own weights.
	from *learn.Model
	// all holds the model's parameters, tuned or not.
	all []param.Parameter
}

func parse(t *config.Table, s learn.Scope) learn.Learner {
	l := &learner{input: tuningInput{
		Game:   s.Game.Name(),
		Player: play.Spec{Kind: play.AlphaBeta, Limits: play.ReadRepeatableLimits(t), SolveEmpties: s.ReadEmpties(t, "solve_empties")},
	}}
	l.input.Settings, l.input.Games, l.input.RandomPlies = readSchedule(t)
	own := &learn.Model{Variant: s.Name, ModelInfo: learn.ModelInfo{Features: s.Features}}
	if t.Has("from") || !t.Has("weights") {
		t.Require("from")
		t.Only("on a model that is tuned from another", keys...)
		l.from = cmp.Or(s.SelectEarlier(t, "from"), own)
	} else {
		t.Ignore("on a model that is tuned", "learner")
		l.from, own.ModelInfo = own, fixed.ReadGiven(t, s)
	}
	if names := l.from.Adjustable(t, "tune"); names != nil {
		l.readSizes(t, names)
	}
	return l
}

func readSchedule(t *config.Table) (s settings, games, randomPlies int) {
	s.Iterations = config.Get(t, "iterations", config.Int(1, section.MaxGames), 1000)
	s.Alpha = config.Get(t, "alpha", config.Positive, 0.5)
	return s, config.Get(t, "games", section.MatchGames(2), 8), config.Get(t, "random_plies", config.Int(0, section.MaxPly), 8)
}

var sizeType = config.Where(config.Between(0, 1e6), section.NotZero)

func (l *learner) readSizes(t *config.Table, names []string) {
	l.all = l.from.Parameters
	if l.all == nil {
		l.all = param.ByStage(l.from.Features)
	}
	in, sizes := &l.input, t.Inner("tune", names)
	in.Parameters = config.Filter(l.all, func(p param.Parameter) bool { return sizes.Has(p.Name) })
	for _, p := range in.Parameters {
		in.Settings.Sizes = append(in.Settings.Sizes, config.Get(sizes, p.Name, sizeType, 1))
	}
	if len(in.Parameters) == 0 {
		t.Fail("tune", "must name a plane with the size of a change that matters, such as { %s = 1 }", names[0])
	}
}

func (l *learner) Info() learn.ModelInfo {
	return learn.ModelInfo{Features: l.from.Features, Target: l.from.Target, Parameters: l.all}
}

func (l *learner) Needs() []learn.Ref { return []learn.Ref{l.from} }

func (l *learner) games() int { return l.input.Settings.Iterations * l.input.Games }

func (l *learner) Describe() (string, section.Cost) {
	in := l.input
	return fmt.Sprintf("%s tuned by SPSA, %s of %s, %s", section.Count(len(in.Parameters), "weight"), section.Count(in.Settings.Iterations, "iteration"),
		section.Count(in.Games, "game"), in.Player.Describe()), section.Cost{Games: l.games(), Work: float64(l.games())}
}

func (l *learner) Train(ctx context.Context, env *learn.Env, repeat int) (_ learn.Trained, err error) {
	start := env.Models.Final(l.from, repeat)
	if start == nil {
		if start, err = work.NewModel(l.from.Loaded); err != nil {
			return learn.Trained{}, err
		}
	}
	in, untuned := l.input, start.Unpack()
	in.Model, in.Settings.Seed = start.Checksum, env.Seed(repeat)
	for _, p := range in.Parameters {
		in.Numbers = append(in.Numbers, p.Get(untuned.Weights))
	}
	log, err := tuningOp.Run(ctx, env.Worker(work.With(start), env.Meter, float64(l.games())), in)
	if err != nil {
		return learn.Trained{}, err
	}
	tuned, err := work.NewModel(in.with(untuned, log[len(log)-1]))
	return learn.Trained{Model: tuned, Log: log}, err
}

// path is the learner's log: the parameters at the start and after each iteration.
type path [][]float64

func valueAfter(paths []path, iteration, parameter int) stats.Estimate {
	return stats.MeanOf(paths, func(p path) float64 { return p[iteration][parameter] })
}

func tables(r learn.Results) section.Tables {
	t := report.Table{
		Name: "tuning", Title: "Tuned weights",
		Note:    "Stage 0 stands for all stages. Only a match on other openings shows whether tuning helped.",
		Columns: report.Columns{}.Text("model", "plane").Count("stage").Estimate(report.Decimal, "before", "after"),
	}
	for _, m := range r.Models {
		in, paths := m.Learner.(*learner).input, learn.Logs[path](r, m)
		for i, p := range in.Parameters {
			t.Add(report.Name(m), report.Word(p.Name), report.Whole(p.Stage), report.Estimate(valueAfter(paths, 0, i)), report.Estimate(valueAfter(paths, in.Settings.Iterations, i)))
		}
	}
	return section.Tables{Shown: []report.Table{t}}
}

func drawPaths(d *section.Drawing, r learn.Results) report.Figure {
	var panels []report.LinePanel
	for _, m := range r.Models {
		in := m.Learner.(*learner).input
		for i, p := range in.Parameters {
			title := m.String() + ": " + p.Name
			if p.Stage > 0 {
				title += fmt.Sprint(" in stage ", p.Stage)
			}
			panels = append(panels, pathPanel(title, "weight", learn.Logs[path](r, m), i))
		}
	}
	return report.Figure{
		Title:   "Tuning",
		Caption: "A weight that is still moving at the end may gain from more iterations." + d.IntervalsAre("Bands"),
		Chart:   report.Lines(section.AtMost(d, section.MaxPanels, "weights", panels)),
	}
}

// pathPanel draws one parameter over the repeats.
func pathPanel(title, noun string, paths []path, parameter int) report.LinePanel {
	series, iterations := report.Series{Name: noun}, len(paths[0])-1
	points := min(50, iterations)
	for point := range points + 1 {
		iteration := point * iterations / points
		series.Add(float64(iteration), valueAfter(paths, iteration, parameter))
	}
	return report.LinePanel{Axes: report.Axes{Title: title, X: "iteration", Y: noun}, Series: []report.Series{series}}
}
