package experiments

import (
	"errors"
	"fmt"
	"slices"

	"github.com/evallab/evallab/eval"
	"github.com/evallab/evallab/internal/fit/param"
	"github.com/evallab/evallab/internal/input/config"
	"github.com/evallab/evallab/tdmc"
)

// model is a [model.NAME] section: a model that is ready, one to fit to records,
// one to learn from their moves, one that teaches itself, one to tune, or one to train online.
type model struct {
	section
	features eval.FeatureSet
	learner  string
	network  *eval.Network // nil unless the model is one

	// loaded is nil if the model is to be trained, and origin says where it is from.
	loaded *eval.Model
	origin string
	// dials are the weights that the config gave, or nil if it gave none.
	dials []param.Parameter

	tuning     *tuning     // nil unless the model is tuned by matches
	batch      *batch      // nil unless the model is fitted to records
	comparison *comparison // nil unless it learns from siblings
	climb      *climb      // nil unless it is a ladder

	settings    tdmc.Settings
	episodes    int
	checkpoints int
}

func (m *model) online() bool {
	return m.loaded == nil && m.batch == nil && m.tuning == nil && m.comparison == nil && m.climb == nil
}

func (m *model) inPoints() bool { return m.target() == eval.Score }

func (m *model) target() eval.Target {
	switch {
	case m.loaded != nil:
		return m.loaded.Target
	case m.batch != nil:
		return m.batch.Loss.Target()
	case m.comparison != nil:
		return eval.Score
	case m.climb != nil:
		return m.climb.fit.Loss.Target()
	case m.tuning != nil:
		return m.tuning.from.target()
	default:
		return m.settings.Label.Target()
	}
}

func (m *model) linear() bool { return m.hidden() == 0 && m.network == nil }

// hidden returns the number of a perceptron's hidden units, which is 0 for any other model.
func (m *model) hidden() int {
	switch {
	case m.loaded != nil:
		return m.loaded.Hidden
	case m.batch != nil:
		return m.batch.Hidden
	default:
		return 0
	}
}

var (
	featureKeys = []string{"features", "planes", "stages", "side_to_move"}
	// learnerKeys are those of both kinds of learner.
	learnerKeys = []string{"learner", "label", "rollouts", "gamma", "lambda", "alpha"}
	onlineKeys  = []string{"episodes", "epsilon", "gain", "updates", "last_ply", "initial_weight", "checkpoints"}
	givenKeys   = append([]string{"weights", "ranges", "label", "gain"}, featureKeys...)
	modelKeys   = slices.Concat(featureKeys, learnerKeys, onlineKeys, batchKeys, tuningOnlyKeys, siblingOnlyKeys, ladderOnlyKeys, []string{"weights", "ranges", "embedded", "file"})
)

// The first three learners are one algorithm, and differ in the gamma and lambda
// they allow. They learn online unless they are given records.
const (
	learnerTDMC         = "tdmc"
	learnerTD           = "td"
	learnerMSE          = "mse"
	learnerLeastSquares = "least_squares"
	learnerLogistic     = "logistic"
	learnerSigmoidMSE   = "sigmoid_mse"
	learnerSibling      = "sibling"
	learnerLadder       = "ladder"
)

var (
	onlineLearners = []string{learnerTDMC, learnerTD, learnerMSE}
	learners       = append(slices.Clone(onlineLearners), learnerLeastSquares, learnerLogistic, learnerSigmoidMSE, learnerSibling, learnerLadder)
)

// ignoreOthers marks the keys that are not in use.
func ignoreOthers(t *config.Table, why string, all []string, used ...string) {
	t.Ignore(why, slices.DeleteFunc(slices.Clone(all), func(key string) bool { return slices.Contains(used, key) })...)
}

func (p *Plan) readModel(v config.Variant, t *config.Table) {
	m := &model{section: section{v}, features: p.readFeatures(t)}
	p.models = append(p.models, m)
	if t.Has("tune") {
		p.readTuning(m, t)
		return
	}
	ready := t.Has("file") || t.Has("weights") || config.Get(t, "embedded", config.Bool, false)
	if m.learner = config.Get(t, "learner", config.OneOf(learners...), learnerTDMC); m.learner == learnerSibling && !ready {
		p.readSibling(m, t)
		return
	} else if m.learner == learnerLadder && !ready {
		p.readLadder(m, t)
		return
	}
	t.Ignore(`unless the learner is "ladder"`, ladderOnlyKeys...)
	t.Ignore("without tune", tuningOnlyKeys...)
	t.Ignore(`unless the learner is "sibling"`, siblingOnlyKeys...)
	if !t.Has("weights") {
		t.Ignore("without weights", "ranges")
	}
	var fitted *batch
	if m.readLearner(t); m.learner != learnerSibling && m.learner != learnerLadder {
		fitted = p.readBatch(m, t)
	}
	switch embedded := config.Get(t, "embedded", config.Bool, false); {
	case t.Has("file"):
		ignoreOthers(t, "on a model that is read from a file", modelKeys, "file")
		m.loaded, m.origin = p.readModelFile(t), "read from a file"
	case embedded:
		ignoreOthers(t, "on the embedded model", modelKeys, "embedded")
		m.loaded, m.origin = p.readEmbedded(t), "embedded in evallab"
	case t.Has("weights"):
		ignoreOthers(t, "on a model whose weights are given", modelKeys, givenKeys...)
		p.readGiven(m, t)
	case t.Has("records") || !slices.Contains(onlineLearners, m.learner):
		m.batch = fitted
		m.checkBatch(t)
	default:
		m.checkOnline(t, fitted)
	}
	if m.loaded != nil {
		m.features, m.network = m.loaded.Features, m.loaded.Network
	}
}

func (p *Plan) readFeatures(t *config.Table) eval.FeatureSet {
	provider, ok := p.game.(eval.FeatureProvider)
	if !ok {
		t.Fail("features", "%s has no feature sets", p.game.Name())
		return nil
	}
	kinds := provider.FeatureSpecs()
	var names []string
	for _, kind := range kinds {
		names = append(names, kind.Name)
	}
	spec := kinds[slices.Index(names, config.Get(t, "features", config.OneOf(names...), names[0]))]
	spec.Planes = config.Get(t, "planes", config.Set(config.OneOf(spec.Planes...)), spec.Planes)
	spec.Stages = config.Get(t, "stages", config.Where(config.List(config.Int(1, maxPly)), rising), spec.Stages)
	spec.SideToMove = config.Get(t, "side_to_move", config.Bool, spec.SideToMove)
	features, err := eval.NewFeatureSet(p.game, spec)
	if err != nil {
		t.Fail(map[bool]string{false: "features", true: "stages"}[errors.Is(err, eval.ErrNoStages)], "%v", err)
	}
	return features
}

func rising(plies []int) error {
	for i := 1; i < len(plies); i++ {
		if plies[i] <= plies[i-1] {
			return errors.New("each stage must start at a later ply than the one before")
		}
	}
	return nil
}

// searchLabel is the one label that the online learner does not have.
const searchLabel tdmc.Label = "search"

var labels = append(tdmc.Labels(), searchLabel)

func (m *model) readLearner(t *config.Table) {
	share := config.Between(0, 1)
	usualLabel := tdmc.WinRate
	m.learner = config.Get(t, "learner", config.OneOf(learners...), learnerTDMC)
	switch m.learner {
	case learnerLeastSquares:
		usualLabel = tdmc.FinalStoneDiff
	case learnerLogistic:
		usualLabel = tdmc.Result
	}
	m.episodes = config.Get(t, "episodes", config.Int(1, maxGames), 1000)
	m.checkpoints = config.Get(t, "checkpoints", config.Int(1, 1000), 20)

	s := tdmc.Defaults(config.Get(t, "label", config.OneOf(labels...), usualLabel))
	if scaled, ok := m.features.(interface{ UsualGain() float64 }); ok {
		s.Gain = scaled.UsualGain()
	}
	s.Rollouts = config.Get(t, "rollouts", config.Int(1, maxRollouts), s.Rollouts)
	s.Epsilon = config.Get(t, "epsilon", share, s.Epsilon)
	s.Gamma = config.Get(t, "gamma", share, s.Gamma)
	s.Lambda = config.Get(t, "lambda", share, s.Lambda)
	s.Alpha = config.Get(t, "alpha", config.Positive, s.Alpha)
	s.Gain = config.Get(t, "gain", config.Positive, s.Gain)
	s.Updates = config.Get(t, "updates", config.Int(1, 1000), s.Updates)
	s.LastPly = config.Get(t, "last_ply", config.Int(1, maxPly), s.LastPly)
	s.InitialWeight = config.Get(t, "initial_weight", config.Between(-1000, 1000), s.InitialWeight)

	if m.learner != learnerTDMC {
		if s.Gamma = 0; m.learner == learnerTD {
			s.Gamma = 1
		}
		t.Ignore(fmt.Sprintf("with the learner %s, whose gamma is %v", m.learner, s.Gamma), "gamma")
	}
	if s.Gamma == 0 {
		t.Ignore("while gamma is 0", "lambda", "rounds")
	}
	if !s.NeedsRollouts() {
		t.Ignore("because this label and gamma need no rollouts", "rollouts")
	}
	m.settings = s
}

func (m *model) checkOnline(t *config.Table, unused *batch) {
	const needsRecords = "needs records to learn from: set records to a [records.NAME] section"
	if m.settings.Label == searchLabel {
		t.Fail("label", "a search label %s", needsRecords)
	}
	if unused.Hidden > 0 {
		t.Fail("hidden", "a perceptron %s", needsRecords)
	}
	if t.Has("layers") {
		t.Fail("layers", `a network %s, or learner to "ladder"`, needsRecords)
	}
	if m.settings.Label.Target() == eval.StoneDiff {
		t.Ignore("on a stone difference, whose sigmoid is fitted", "gain")
	}
	t.Ignore("on a model that learns online, without records", batchKeys...)
}
