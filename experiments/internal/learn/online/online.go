// Package online is the learner that trains after each self-play episode: TDMC(λ), with TD(λ) and
// plain MSE descent as its special cases. Package tdmc has the algorithm.
package online

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"github.com/evallab/evallab/eval"
	"github.com/evallab/evallab/experiments/internal/data"
	"github.com/evallab/evallab/experiments/internal/learn"
	"github.com/evallab/evallab/experiments/internal/section"
	"github.com/evallab/evallab/experiments/internal/work"
	"github.com/evallab/evallab/internal/input/config"
	"github.com/evallab/evallab/tdmc"
)

// Kind is the default learner. Its three names differ in the gamma that they allow.
var Kind = &learn.Kind{
	Names: []string{"tdmc", "td", "mse"},
	Keys:  slices.Concat(LabelKeys, []string{"alpha", "episodes", "epsilon", "gain", "updates", "last_ply", "initial_weight", "checkpoints"}),
	Noun:  "a model that learns online, without records",
	Parse: parse,
	Units: []work.Kind{trainingOp, episodesOp},
	Step:  "training",

	Prepare: playShared,
}

// LabelKeys lists the keys of [ReadLabels], and embedded, which may be false on any such model.
var LabelKeys = []string{"label", "rollouts", "gamma", "lambda", "blend", "blend_scale", "embedded"}

// ReadLabels reads the label, and how it is blended with later values into a λ-return.
func ReadLabels(t *config.Table, learner string, defaultLabel tdmc.Label) tdmc.Settings {
	s := tdmc.Defaults(config.Get(t, "label", config.OneOf(data.Labels...), defaultLabel))
	s.Rollouts = config.Get(t, "rollouts", config.Int(1, section.MaxRollouts), s.Rollouts)
	s.Gamma = config.Get(t, "gamma", config.Between(0, 1), s.Gamma)
	s.Lambda = config.Get(t, "lambda", config.Between(0, 1), s.Lambda)
	if learner != "tdmc" {
		s.Gamma = map[string]float64{"td": 1}[learner]
		t.Ignore(fmt.Sprintf("with the learner %s, whose gamma is %v", learner, s.Gamma), "gamma")
	}
	if s.Gamma == 0 {
		t.Ignore("while gamma is 0", "lambda", "rounds")
	}
	if !s.NeedsRollouts() {
		s.Rollouts = 0
		t.Ignore("because this label and gamma need no rollouts", "rollouts")
	}
	s.Blend, s.BlendScale = readBlend(t, s)
	return s
}

// readBlend leaves both at 0 without a blend, which keeps them out of the keys of units.
func readBlend(t *config.Table, s tdmc.Settings) (blend, scale float64) {
	switch blend = config.Get(t, "blend", config.Between(0, 1), 0); {
	case blend == 0:
		t.Ignore("while blend is 0", "blend_scale")
		return 0, 0
	case s.Label != tdmc.WinRate && s.Label != tdmc.Result:
		t.Fail("blend", "mixes the stone difference into the label %s or %s, and the label is %s", tdmc.WinRate, tdmc.Result, s.Label)
	case s.Gamma > 0:
		t.Fail("blend", "needs a gamma of 0")
	}
	return blend, config.Get(t, "blend_scale", config.Between(1e-3, 1e6), 10)
}

// DescribeBlend returns words to put after a label, or none without a blend.
func DescribeBlend(s tdmc.Settings) string {
	if s.Blend == 0 {
		return ""
	}
	return fmt.Sprintf(" with a share of %v from the stone difference", s.Blend)
}

// ReadGain reads the slope of the sigmoid, whose default suits the size of the features.
func ReadGain(t *config.Table, features eval.FeatureSet) float64 {
	gain := tdmc.Defaults(tdmc.WinRate).Gain
	if scaled, ok := features.(interface{ UsualGain() float64 }); ok {
		gain = scaled.UsualGain()
	}
	return config.Get(t, "gain", config.Positive, gain)
}

type learner struct {
	tdmc.Settings
	scope learn.Scope
	// points is how many the learning curve has.
	episodes, points int
	// shared is set if another model learns from the same episodes and rollouts.
	shared bool
}

func parse(t *config.Table, s learn.Scope) learn.Learner {
	l := &learner{Settings: ReadLabels(t, s.Learner, tdmc.WinRate), scope: s}
	l.episodes = config.Get(t, "episodes", config.Int(1, section.MaxGames), 1000)
	l.points = config.Get(t, "checkpoints", config.Int(1, 1000), 20)
	l.Epsilon = config.Get(t, "epsilon", config.Between(0, 1), l.Epsilon)
	l.Alpha = config.Get(t, "alpha", config.Positive, l.Alpha)
	l.Gain = ReadGain(t, s.Features)
	l.Updates = config.Get(t, "updates", config.Int(1, 1000), l.Updates)
	l.LastPly = config.Get(t, "last_ply", config.Int(1, section.MaxPly), l.LastPly)
	l.InitialWeight = config.Get(t, "initial_weight", config.Between(-1000, 1000), l.InitialWeight)

	const needsRecords = "needs records to learn from: set records to a [records.NAME] section"
	switch {
	case l.Label == data.SearchLabel:
		t.Fail("label", "a search label %s", needsRecords)
	case config.Get(t, "hidden", config.Int(0, eval.MaxHidden), 0) > 0:
		t.Fail("hidden", "a perceptron %s", needsRecords)
	case t.Has("layers"):
		t.Fail("layers", `a network %s, or learner to "ladder"`, needsRecords)
	case l.Label.Target() == eval.StoneDiff:
		t.Ignore("on a stone difference, whose sigmoid is fitted", "gain")
	}
	return l
}

func (l *learner) Info() learn.ModelInfo {
	return learn.ModelInfo{Features: l.scope.Features, Target: l.Label.Target(), HasCurve: true}
}

func (*learner) Needs() []learn.Ref { return nil }

func (l *learner) Describe() (string, section.Cost) {
	label := string(l.Label)
	if l.Rollouts > 0 {
		label += " by " + section.Count(l.Rollouts, "rollout")
	}
	label += DescribeBlend(l.Settings)
	if l.LastPly > 0 {
		label += fmt.Sprint(" up to ply ", l.LastPly)
	}
	cost := section.Cost{Episodes: l.episodes, Rollouts: float64(l.episodes) * l.scope.MeanLength() * float64(l.Rollouts), Work: l.work()}
	if l.canShare() {
		cost.RolloutsOf = fmt.Sprint(l.episodes, " episodes, ", l.Rollouts)
	}
	return fmt.Sprintf("%s on %s, %s at epsilon %v", l.scope.Learner, label, section.Count(l.episodes, "episode"), l.Epsilon), cost
}

// work weighs each episode in rollouts a position.
func (l *learner) work() float64 {
	const update, greedyMove = 10, 100
	perEpisode := update + float64(greedyMove*(1-l.Epsilon))
	if !l.shared {
		perEpisode += float64(l.Rollouts)
	}
	return float64(l.episodes) * perEpisode
}

func (l *learner) input(env *learn.Env, repeat int) trainingInput {
	in := trainingInput{Episodes: l.episodes, Points: l.points, Shared: l.shared}
	in.FeaturesInput, in.storedSettings = env.FeaturesInput(), storedSettings(l.Settings)
	in.Seed = env.Seed(repeat)
	return in
}

func (l *learner) Train(ctx context.Context, env *learn.Env, repeat int) (trained learn.Trained, err error) {
	w := env.Worker(work.With(), env.Meter, l.work())
	w.Cores, w.Status = env.FreeCores, env.Status
	if trained.Curve, err = trainingOp.Run(ctx, w, l.input(env, repeat)); trained.Curve == nil {
		return trained, err
	}
	last := trained.Curve[len(trained.Curve)-1]
	if work.Unfinished(err) {
		trained.Partial = section.Sprintf("%d of %s", last.Episodes, section.Count(l.episodes, "episode"))
	}
	model, invalid := work.NewModel(last.Unpack())
	trained.Model = model
	return trained, cmp.Or(err, invalid)
}
