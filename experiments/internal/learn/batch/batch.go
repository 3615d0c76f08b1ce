// Package batch is the learners that fit a model to labelled records: a linear model stage by
// stage, a perceptron or a network. Package fit has the algorithms.
package batch

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/evallab/evallab/eval"
	"github.com/evallab/evallab/experiments/internal/data"
	"github.com/evallab/evallab/experiments/internal/learn"
	"github.com/evallab/evallab/experiments/internal/learn/online"
	"github.com/evallab/evallab/experiments/internal/section"
	"github.com/evallab/evallab/experiments/internal/work"
	"github.com/evallab/evallab/internal/fit"
	"github.com/evallab/evallab/internal/fit/dataset"
	"github.com/evallab/evallab/internal/input/config"
	"github.com/evallab/evallab/tdmc"
)

// Kind also takes the online learner's names, when they are given records.
var Kind = &learn.Kind{
	Names: []string{leastSquares, logistic, sigmoidMSE},
	Claims: func(t *config.Table, learner string) bool {
		return t.Has("records") && slices.Contains(online.Kind.Names, learner)
	},
	Keys:  slices.Concat(online.LabelKeys, data.LabellingKeys, linearKeys, perceptronKeys, learn.NetworkKeys, []string{"rounds"}),
	Noun:  "a model that is fitted to records",
	Parse: parse,
	Units: []work.Kind{fitOp(nil), learn.NetworkOp},
	Step:  "fitting", Wide: true, Prepare: labelFirst,
	Tables: tables,
	Plots:  []learn.Plot{{Name: "convergence", Otherwise: "is not fitted to records, and has no passes", Draw: drawConvergence}},
}

const leastSquares, logistic, sigmoidMSE = "least_squares", "logistic", "sigmoid_mse"

var (
	linearKeys     = []string{"optimiser", "beta", "smoothing"}
	perceptronKeys = []string{"hidden", "l2", "min_count", "patience"}
)

type learner struct {
	// Settings that have no effect are zero, so that they stay out of the keys of units.
	fit.Settings
	scope  learn.Scope
	labels *data.Labelling
	// returns has the settings that turn labels into what is learned: gamma, lambda and the blend.
	returns tdmc.Settings
	// rounds is how often the model is fitted, each time to the λ-returns of the last.
	rounds int

	network         *eval.Network // nil unless the model is one
	networkSettings fit.NetworkSettings
}

func parse(t *config.Table, s learn.Scope) learn.Learner {
	defaultLabel := cmp.Or(map[string]tdmc.Label{leastSquares: tdmc.FinalStoneDiff, logistic: tdmc.Result}[s.Learner], tdmc.WinRate)
	settings := online.ReadLabels(t, s.Learner, defaultLabel)
	l := &learner{scope: s, labels: data.ReadLabelling(t, s.Scope, settings), returns: settings}
	l.rounds = config.Get(t, "rounds", config.Int(1, 1000), 3)
	if settings.Gamma == 0 {
		l.rounds = 1
	}
	l.Loss = lossOf(s.Learner, settings.Label)
	if settings.Label != data.SearchLabel && settings.Label.Target() != l.Loss.Target() {
		t.Fail("label", "the learner %s predicts %s, and %s is no such label", s.Learner, l.Loss.Target(), settings.Label)
	}
	if t.Has("layers") && !t.HasEmptyList("layers") {
		l.readNetwork(t)
		return l
	}
	t.Ignore("without layers", "blocks", "policy", "auxiliary", "ownership", "decay")
	l.Hidden = config.Get(t, "hidden", config.Int(0, eval.MaxHidden), 0)
	l.L2 = config.Get(t, "l2", config.Between(0, 1e9), 20)
	l.MinCount = config.Get(t, "min_count", config.Between(0, 1e9), 50)
	if l.Hidden > 0 {
		l.Passes, l.Patience, l.Alpha = 20, 2, config.Get(t, "alpha", config.Positive, 0.25)
		t.Ignore("on a perceptron", linearKeys...)
	} else {
		l.Passes, l.Patience = 200, 5
		l.readLinear(t)
	}
	l.Passes = config.Get(t, "passes", config.Int(1, 1_000_000), l.Passes)
	l.Patience = config.Get(t, "patience", config.Int(0, 1_000_000), l.Patience)
	return l
}

func lossOf(learner string, label tdmc.Label) fit.Loss {
	switch {
	case learner == logistic:
		return fit.Logistic
	case learner == leastSquares || learner != sigmoidMSE && label.Target() == eval.StoneDiff:
		return fit.Squared
	default:
		return fit.SigmoidSquared
	}
}

func (l *learner) readNetwork(t *config.Table) {
	l.network = learn.ReadNetwork(t, l.scope.Features, nil, false)
	l.networkSettings = learn.ReadNetworkSettings(t, l.Info(), 4)
	l.networkSettings.Loss, l.networkSettings.Alpha = l.Loss, config.Get(t, "alpha", learn.LearningRate, learn.DefaultLearningRate)
	t.Ignore("on a network", slices.Concat(perceptronKeys, linearKeys)...)
}

func (l *learner) readLinear(t *config.Table) {
	t.Ignore("on a linear model that is fitted to records; see optimiser and beta", "alpha")
	l.Optimiser = config.Get(t, "optimiser", config.OneOf(fit.Optimisers()...), fit.ConjugateGradient)
	l.Beta = config.Get(t, "beta", config.Positive, 0)
	l.Smoothing = config.Get(t, "smoothing", config.Int(0, section.MaxPly), 1)
	why := "with the optimiser " + string(l.Optimiser)
	if l.Optimiser == fit.LineSearch || l.Optimiser == fit.ConjugateGradient {
		l.Beta = 0
		t.Ignore(why, "beta")
	}
	if l.Optimiser != fit.PerFeature && l.Optimiser != fit.ConjugateGradient {
		l.MinCount = 0
		t.Ignore(why, "min_count")
	}
}

func (l *learner) Link(t *config.Table, s *data.Scope) {
	labels, target := l.labels, l.Loss.Target()
	labels.Link(t, s)
	l.OnlyEarlier = labels.SelfTaught()
	switch {
	case labels.Records == nil:
	case labels.Records.Lacks(dataset.Training):
		t.Fail("records", "%s keeps no games for training", labels.Records)
	case labels.Teacher != nil && dataset.TaughtBy(labels.Teacher.Predicts()) != target:
		t.Fail("teacher", "%s predicts %s, and this model %s", labels.Teacher, labels.Teacher.Predicts(), target)
	case labels.SelfTaught() && (!l.Info().Linear() || l.returns.Gamma > 0 || l.scope.Features.Spec().StageCount() < 2):
		t.Fail("label", "needs a teacher, since only a linear model with several stages and gamma 0 can learn from its own later stages")
	case l.network != nil && l.network.Policy && !labels.Records.FromLadder():
		t.Fail("policy", "a policy learns from the searches of a ladder, and %s holds no ladder's games", labels.Records)
	case labels.FilesLack(target):
		t.Fail("records", "the files of %s hold no %s, which this model learns", labels.Records, target)
	}
}

func (l *learner) Info() learn.ModelInfo {
	return learn.ModelInfo{Features: l.scope.Features, Target: l.Loss.Target(), Hidden: l.Hidden, Network: l.network}
}

func (l *learner) Needs() []learn.Ref {
	return []learn.Ref{l.labels.Records, l.labels.Teacher, l.labels.Guide}
}

func (l *learner) Describe() (string, section.Cost) {
	passes := fmt.Sprint("at most ", l.Passes, " passes")
	if l.network != nil {
		passes = section.Count(l.networkSettings.Passes, "pass") + " of Adam"
	} else if l.Hidden == 0 {
		passes += " of " + string(l.Optimiser)
	}
	if l.rounds > 1 {
		passes += " in each of " + section.Count(l.rounds, "round")
	}
	labels, cost := l.labels.Describe(l.scope.Scope.Scope)
	cost.Work = float64(l.rounds) * l.work()
	for _, labelled := range []bool{l.labels.Costly(), l.labels.SelfTaught()} {
		if labelled {
			cost.Work += l.work()
		}
	}
	return fmt.Sprintf("%s on %s, %s", l.scope.Learner, labels+online.DescribeBlend(l.returns), passes), cost
}

// Small implements [learn.Sized].
func (l *learner) Small() bool {
	const maxGames = 5000
	return l.labels.Records.Size() <= maxGames
}

// work is what labelling all the games counts for, and what fitting them once does.
func (l *learner) work() float64 { return float64(max(1, l.labels.Records.Size())) }
