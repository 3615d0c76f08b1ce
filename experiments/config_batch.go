package experiments

import (
	"slices"

	"github.com/evallab/evallab/eval"
	"github.com/evallab/evallab/internal/fit"
	"github.com/evallab/evallab/internal/fit/dataset"
	"github.com/evallab/evallab/internal/input/config"
	"github.com/evallab/evallab/internal/search"
	"github.com/evallab/evallab/tdmc"
)

// batch says how a model is fitted to records.
type batch struct {
	fit.Settings
	network   fit.NetworkSettings // zero unless the model is one
	labelling *labelling
	// rounds is how often the model is fitted, each time to the returns of the last.
	rounds int
	// table is where to report a mistake that shows only once all is read.
	table *config.Table
}

// labelling says how the positions of some records get their labels.
type labelling struct {
	records *recordSet
	label   tdmc.Label
	// Settings that the label does not use are zero.
	rollouts, depth, solveEmpties int
	// teacher searches, and guide chooses the moves of rollouts. Either may be nil.
	teacher, guide *model
}

func (l *labelling) fromFile() bool { return l.label != searchLabel && l.records.labelled() }

func (l *labelling) selfTaught() bool { return l.label == searchLabel && l.teacher == nil }

// export is an [export.NAME] section.
type export struct {
	section
	labelling *labelling
}

var (
	labellingKeys = []string{"records", "solve_empties", "teacher", "depth", "guide"}
	linearKeys    = []string{"optimiser", "beta", "smoothing"}
	batchKeys     = slices.Concat([]string{"l2", "min_count", "passes", "patience", "rounds", "hidden"}, linearKeys, networkKeys, labellingKeys)
	exportKeys    = append([]string{"label", "rollouts"}, labellingKeys...)
)

// readLabelling leaves the sections that it names to linkLabelling.
func (p *Plan) readLabelling(t *config.Table, s tdmc.Settings) *labelling {
	l := &labelling{label: s.Label, solveEmpties: p.readEmpties(t, "solve_empties"), depth: config.Get(t, "depth", config.Int(1, search.MaxDepth), 4)}
	config.Get(t, "records", config.String, "")
	config.Get(t, "teacher", config.String, "")
	if config.Get(t, "guide", config.String, ""); s.NeedsRollouts() {
		l.rollouts = s.Rollouts
	}
	if l.label != searchLabel {
		l.depth = 0
		t.Ignore(`unless the label is "search"`, "teacher", "depth")
	}
	return l
}

func (p *Plan) linkLabelling(l *labelling, t *config.Table) {
	t.Require("records")
	if l.records = p.selectRecords(t, "records"); l.label == searchLabel {
		l.teacher = selectOne(t, "teacher", "model", p.models)
	}
	if l.records != nil && l.fromFile() {
		l.rollouts = 0
	}
	if l.rollouts > 0 {
		l.guide = selectOne(t, "guide", "model", p.models)
	} else {
		t.Ignore("because the labels need no rollouts", "guide")
	}
}

func (p *Plan) readExport(v config.Variant, t *config.Table) {
	s := tdmc.Defaults(config.Get(t, "label", config.OneOf(labels...), tdmc.Result))
	if s.Rollouts = config.Get(t, "rollouts", config.Int(1, maxRollouts), s.Rollouts); !s.NeedsRollouts() {
		t.Ignore("because this label needs no rollouts", "rollouts")
	}
	e := &export{section{v}, p.readLabelling(t, s)}
	if p.linkLabelling(e.labelling, t); s.Label == searchLabel {
		t.Require("teacher")
	}
	if teacher := e.labelling.teacher; teacher != nil && teacher.inPoints() {
		t.Fail("teacher", "%s predicts a score, and a table of positions holds win rates and stone differences", teacher)
	}
	p.exports = append(p.exports, e)
}

func (p *Plan) readBatch(m *model, t *config.Table) *batch {
	b := &batch{table: t, labelling: p.readLabelling(t, m.settings), rounds: config.Get(t, "rounds", config.Int(1, 1000), 3)}
	b.Hidden = config.Get(t, "hidden", config.Int(0, eval.MaxHidden), 0)
	usualPasses, usualPatience := 200, 5
	if b.Hidden > 0 {
		usualPasses, usualPatience = 20, 2
	}
	b.L2 = config.Get(t, "l2", config.Between(0, 1e9), 20)
	b.MinCount = config.Get(t, "min_count", config.Between(0, 1e9), 50)
	b.Passes = config.Get(t, "passes", config.Int(1, 1_000_000), usualPasses)
	b.Patience = config.Get(t, "patience", config.Int(0, 1_000_000), usualPatience)
	b.Optimiser = config.Get(t, "optimiser", config.OneOf(fit.Optimisers()...), fit.ConjugateGradient)
	b.Beta = config.Get(t, "beta", config.Positive, 0)
	b.Smoothing = config.Get(t, "smoothing", config.Int(0, maxPly), 1)
	if m.settings.Gamma == 0 {
		b.rounds = 1
	}
	return b
}

// checkBatch settles the loss, and zeroes the settings that have no effect, so that
// they stay out of the keys of units.
func (m *model) checkBatch(t *config.Table) {
	b := m.batch
	t.Ignore("on a model that is fitted to records", onlineKeys...)
	b.Loss = lossOf(m.learner, b.labelling.label)
	if label := b.labelling.label; label != searchLabel && label.Target() != b.Loss.Target() {
		t.Fail("label", "the learner %s predicts %s, and %s is no such label", m.learner, b.Loss.Target(), label)
	}
	if t.Has("layers") {
		b.Hidden = 0
		m.readFittedNetwork(t)
		return
	}
	if t.Ignore("without layers", networkKeys...); b.Hidden > 0 {
		const usualAlpha = 0.25
		b.Optimiser, b.Beta, b.Smoothing, b.Alpha = "", 0, 0, config.Get(t, "alpha", config.Positive, usualAlpha)
		t.Ignore("on a perceptron", linearKeys...)
	} else {
		t.Ignore("on a linear model that is fitted to records; see optimiser and beta", "alpha")
		b.dropIdleStepSettings(t)
	}
}

func lossOf(learner string, label tdmc.Label) fit.Loss {
	switch {
	case learner == learnerLogistic:
		return fit.Logistic
	case learner == learnerLeastSquares || learner != learnerSigmoidMSE && label.Target() == eval.StoneDiff:
		return fit.Squared
	default:
		return fit.SigmoidSquared
	}
}

func (b *batch) dropIdleStepSettings(t *config.Table) {
	why := "with the optimiser " + string(b.Optimiser)
	if b.Optimiser == fit.LineSearch || b.Optimiser == fit.ConjugateGradient {
		b.Beta = 0
		t.Ignore(why, "beta")
	}
	if b.Optimiser != fit.PerFeature && b.Optimiser != fit.ConjugateGradient {
		b.MinCount = 0
		t.Ignore(why, "min_count")
	}
}

func (m *model) checkLabels(t *config.Table) {
	l, target := m.batch.labelling, m.target()
	switch {
	case l.records == nil:
	case l.records.share(dataset.Training) <= 0 && !l.records.labelled():
		t.Fail("records", "%s keeps no games for training", l.records)
	case l.teacher != nil && l.teacher.target() != target:
		t.Fail("teacher", "%s predicts %s, and this model %s", l.teacher, l.teacher.target(), target)
	case l.selfTaught() && (!m.linear() || m.settings.Gamma > 0 || m.features != nil && m.features.Spec().StageCount() < 2):
		t.Fail("label", "needs a teacher, since only a linear model with several stages and gamma 0 can learn from its own later stages")
	case l.fromFile() && !slices.ContainsFunc(l.records.root().files.Games, func(g dataset.Game) bool { return g.Of(target).Any() }):
		t.Fail("records", "the files of %s hold no %s, which this model learns", l.records, target)
	}
	m.batch.OnlyEarlier = l.selfTaught()
}
