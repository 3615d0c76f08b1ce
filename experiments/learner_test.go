package experiments

import (
	"context"
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/evallab/evallab/eval"
	"github.com/evallab/evallab/experiments/internal/learn"
	"github.com/evallab/evallab/experiments/internal/learn/kinds"
	"github.com/evallab/evallab/experiments/internal/section"
	"github.com/evallab/evallab/experiments/internal/work"
	"github.com/evallab/evallab/internal/arena/stats"
	"github.com/evallab/evallab/internal/compute/stream"
	"github.com/evallab/evallab/internal/input/config"
	"github.com/evallab/evallab/internal/report"
	"github.com/evallab/evallab/internal/storage/store"
)

// randomKind is the learner of docs/learners.md: a baseline that draws its weights at random.
var randomKind = &learn.Kind{
	Names: []string{"random"},
	Keys:  []string{"spread"},
	Noun:  "a model with random weights",
	Parse: func(t *config.Table, s learn.Scope) learn.Learner {
		return &randomLearner{s.Features, config.Get(t, "spread", config.Positive, 1)}
	},
	Units:  []work.Kind{drawOp},
	Step:   "drawing weights",
	Tables: randomTables,
	Plots:  []learn.Plot{{Name: "first_weights", Otherwise: "has no random weights", Draw: drawFirstWeights}},
}

type randomLearner struct {
	features eval.FeatureSet
	spread   float64
}

func (l *randomLearner) Info() learn.ModelInfo {
	return learn.ModelInfo{Features: l.features, Target: eval.WinRate}
}

func (*randomLearner) Needs() []learn.Ref { return nil }

func (l *randomLearner) Describe() (string, section.Cost) {
	return fmt.Sprint("drawn with a spread of ", l.spread), section.Cost{Work: 1}
}

func (l *randomLearner) Train(ctx context.Context, env *learn.Env, repeat int) (learn.Trained, error) {
	in := drawInput{l.features.Size(), l.spread, env.Seed(repeat)}
	weights, err := drawOp.Run(ctx, env.Worker(work.With(), env.Meter, 1), in)
	if err != nil {
		return learn.Trained{}, err
	}
	m, err := work.NewModel(&eval.Model{Game: env.Game.Name(), Features: l.features, Target: eval.WinRate, Weights: weights, Sigmoids: learn.Sigmoids(l.features, 1)})
	return learn.Trained{Model: m, Log: weights[0]}, err
}

type drawInput struct {
	Size   int     `json:"size"`
	Spread float64 `json:"spread"`
	Seed   uint64  `json:"seed"`
}

var drawOp = work.Unit("random", 1, func(_ context.Context, _ *work.Worker, _ *store.Checkpoint, in drawInput) (weights []float64, _ error) {
	random := stream.New(in.Seed, "random weights", 0)
	for range in.Size {
		weights = append(weights, in.Spread*random.NormFloat64())
	}
	return weights, nil
})

func randomTables(r learn.Results) section.Tables {
	t := report.Table{Name: "first_weights", Title: "First weights", Columns: report.Columns{}.Text("model").Number(report.Decimal, "weight")}
	for _, m := range r.Models {
		t.Add(report.Name(m), report.Number(learn.Logs[float64](r, m)[0]))
	}
	return section.Tables{Shown: []report.Table{t}}
}

func drawFirstWeights(d *section.Drawing, r learn.Results) report.Figure {
	for _, m := range r.Models {
		for repeat, weight := range learn.Logs[float64](r, m) {
			d.AddPoint(report.Axes{X: "repeat", Y: "weight"}, m.String(), float64(repeat), stats.Point(weight))
		}
	}
	return report.Figure{Title: "First weights", Chart: d.Lines()}
}

func TestALearnerNeedsOnlyItsLineInTheList(t *testing.T) {
	defer func(all []*learn.Kind) { kinds.All = all }(kinds.All)
	kinds.All = append(slices.Clone(kinds.All), randomKind)
	path := writeConfig(t, rivals+`model.baseline = { features = "classic", learner = "random", spread = 2, episodes = 5 }
		positions.test = { games = 2, rollouts = 2 }
		match.m = { players = ["good", "baseline"], depth = 1, games = 2 }`)
	plan, o := mustLoad(t, path), Options{Out: t.TempDir()}
	if w := plan.Warnings(); len(w) != 1 || !strings.HasSuffix(w[0], "episodes: has no effect on a model with random weights") || !strings.Contains(plan.Describe(), "a spread of 2") {
		t.Errorf("the plan warns of %q, and is\n%s", w, plan.Describe())
	}
	r := runConfig(t, path, o)
	want := 2 * stream.New(1, "random weights", 0).NormFloat64()
	expectNumber(t, r.rows(t, "first_weights")[0], "weight", want)
	expectCells(t, r.column(t, "errors", "model"), "good", "bad", "plain", "baseline")
	expectCells(t, r.column(t, "matches", "opponent"), "baseline")
	if r.model(t, "baseline").Weights[0] != want || r["plots/first_weights.svg"] == "" || runConfig(t, path, o).manifest(t).Units.Computed != 0 {
		t.Error("the model or the plot is missing, or the unit was not stored")
	}
}
