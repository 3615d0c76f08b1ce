// Package probcut gives a model the settings of PVS: it fits the statistics of Multi-ProbCut
// to searches by that model. The weights stay as they are.
package probcut

import (
	"context"
	"fmt"

	"github.com/evallab/evallab/eval"
	"github.com/evallab/evallab/experiments/internal/learn"
	"github.com/evallab/evallab/experiments/internal/probe"
	"github.com/evallab/evallab/experiments/internal/section"
	"github.com/evallab/evallab/experiments/internal/work"
	"github.com/evallab/evallab/experiments/internal/work/play"
	"github.com/evallab/evallab/internal/input/config"
	"github.com/evallab/evallab/internal/report"
)

// Kind is the learner "probcut".
var Kind = &learn.Kind{
	Names: []string{"probcut"},
	Keys:  []string{"from", "games", "nodes", "confidence", "solve_empties"},
	Noun:  "a model that is given the statistics of ProbCut",
	Parse: parse,
	Units: []work.Kind{SamplesOp},
	Step:  "fitting ProbCut", Wide: true,
	Tables: tables,
}

type learner struct {
	Sampling
	from *learn.Model
	// settings has no cuts.
	settings eval.PVS
}

func parse(t *config.Table, s learn.Scope) learn.Learner {
	t.Require("from")
	t.Ignore("because the features are those of the model that it comes from", learn.FeatureKeys...)
	play.CheckProbCut(t, "learner", s.Game)
	return &learner{
		from: s.SelectEarlier(t, "from"),
		Sampling: Sampling{
			Games: config.Get(t, "games", config.Int(1, 100_000), 100),
			Nodes: config.Get(t, "nodes", config.Int(1, section.MaxNodes), 100_000),
		},
		settings: eval.PVS{Confidence: play.ReadConfidence(t, play.DefaultConfidence), SolveEmpties: s.ReadEmpties(t, "solve_empties")},
	}
}

func (l *learner) Info() learn.ModelInfo {
	if l.from == nil {
		return learn.ModelInfo{}
	}
	info := l.from.Evaluation()
	info.PVS = &l.settings
	return info
}

func (l *learner) Needs() []learn.Ref { return []learn.Ref{l.from} }

func (l *learner) Describe() (string, section.Cost) {
	return fmt.Sprintf("from %s, with ProbCut fitted to searches of %s in %s", l.from, section.Count(l.Nodes, "node"), section.Count(l.Games, "game")),
		section.Cost{Work: l.Work()}
}

func (l *learner) Train(ctx context.Context, env *learn.Env, repeat int) (learn.Trained, error) {
	m, err := l.Fit(ctx, env, env.Models.Final(l.from, repeat), l.settings, env.Seed(repeat), nil)
	if err == nil && len(m.Header.PVS.Cuts) == 0 {
		env.Warn(fmt.Sprintf("model %s, seed %d: no cut could be fitted, so it searches without ProbCut; raise games", env.Model, env.Seed(repeat)))
	}
	return learn.Trained{Model: m}, err
}

// WarmStart implements [learn.WarmStarter].
func (l *learner) WarmStart(p *probe.Prober) *probe.StandIn { return l.from.StandIn(p) }

// Estimate implements [learn.Estimator].
func (l *learner) Estimate(p *probe.Prober, m *learn.Model) []probe.Cost {
	return []probe.Cost{{Seconds: l.Seconds(p, m.StandIn(p))}}
}

func tables(r learn.Results) section.Tables {
	t := report.Table{
		Name: "probcut", Title: "ProbCut",
		Columns: report.Columns{}.Text("model").Count("seed").Text("search").Count("from_ply", "depth", "shallow_depth").Number(report.Decimal, "slope", "offset", "deviation"),
		Note: "The deep value is predicted as slope × the shallow value + offset, with that standard deviation, in stones or else in logits. " +
			"A shallow depth of 0 is the evaluation, and the depth of an exact search is its empties.",
	}
	for _, m := range r.Models {
		for repeat, trained := range r.Of(m) {
			for _, c := range trained.Header.PVS.Cuts {
				t.Add(report.Name(m), report.Whole(r.Seed(repeat)), report.Word(map[bool]string{false: "to a depth", true: "exact"}[c.Exact]),
					report.Whole(c.Ply), report.Whole(c.Depth), report.Whole(c.Shallow), report.Number(c.Slope), report.Number(c.Offset), report.Number(c.Deviation))
			}
		}
	}
	return section.Tables{Shown: []report.Table{t}}
}
