package experiments

import (
	"errors"
	"slices"

	"github.com/evallab/evallab/eval"
	"github.com/evallab/evallab/internal/config"
	"github.com/evallab/evallab/internal/envelope"
	"github.com/evallab/evallab/internal/input"
	"github.com/evallab/evallab/tdmc"
)

// model is a [model.NAME] section: a model to train, or one read from a file.
type model struct {
	section
	features eval.FeatureSet
	loaded   *eval.Model // nil if the model is to be trained

	learner     string
	settings    tdmc.Settings
	episodes    int
	checkpoints int
}

var trainingKeys = []string{
	"features", "planes", "stages", "side_to_move",
	"learner", "label", "episodes", "rollouts", "epsilon", "gamma", "lambda",
	"alpha", "gain", "updates", "last_ply", "initial_weight", "checkpoints",
}

var modelKeys = append(slices.Clone(trainingKeys), "file")

// The learners are one algorithm, and differ in the gamma and lambda they allow.
const (
	learnerTDMC = "tdmc"
	learnerTD   = "td"
	learnerMSE  = "mse"
)

func (p *Plan) readModel(v config.Variant, t *config.Table) {
	m := &model{section: section{v}}
	m.readLearner(t)
	m.features = p.readFeatures(t)
	if t.Has("file") {
		t.Ignore("on a model that is read from a file", trainingKeys...)
		if m.loaded = p.readModelFile(t); m.loaded != nil {
			m.features = m.loaded.Features
		}
	}
	p.models = append(p.models, m)
}

func (p *Plan) readModelFile(t *config.Table) *eval.Model {
	file, err := input.ReadFile(t.Path("file"))
	if err != nil {
		t.Fail("file", "%v", err)
		return nil
	}
	p.inputs[file.Name] = envelope.Checksum(file.Data)
	loaded, err := eval.Decode(file.Data, p.game)
	if err != nil {
		t.Fail("file", "%s: %v", file.Name, err)
	}
	return loaded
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
		t.Fail("features", "%v", err)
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

func (m *model) readLearner(t *config.Table) {
	share := config.Between(0, 1)
	m.learner = config.Get(t, "learner", config.OneOf(learnerTDMC, learnerTD, learnerMSE), learnerTDMC)
	m.episodes = config.Get(t, "episodes", config.Int(1, maxGames), 1000)
	m.checkpoints = config.Get(t, "checkpoints", config.Int(1, 1000), 20)

	s := tdmc.Defaults(config.Get(t, "label", config.OneOf(tdmc.Labels()...), tdmc.WinRate))
	s.Rollouts = config.Get(t, "rollouts", config.Int(1, maxRollouts), s.Rollouts)
	s.Epsilon = config.Get(t, "epsilon", share, s.Epsilon)
	s.Gamma = config.Get(t, "gamma", share, s.Gamma)
	s.Lambda = config.Get(t, "lambda", share, s.Lambda)
	s.Alpha = config.Get(t, "alpha", config.Positive, s.Alpha)
	s.Gain = config.Get(t, "gain", config.Positive, s.Gain)
	s.Updates = config.Get(t, "updates", config.Int(1, 1000), s.Updates)
	s.LastPly = config.Get(t, "last_ply", config.Int(1, maxPly), s.LastPly)
	s.InitialWeight = config.Get(t, "initial_weight", config.Between(-1000, 1000), s.InitialWeight)

	switch m.learner {
	case learnerTD:
		s.Gamma = 1
		t.Ignore("with the learner td, whose gamma is 1", "gamma")
	case learnerMSE:
		s.Gamma = 0
		t.Ignore("with the learner mse, whose gamma is 0", "gamma")
	}
	if s.Gamma == 0 {
		t.Ignore("while gamma is 0", "lambda")
	}
	if !s.NeedsRollouts() {
		t.Ignore("because this label and gamma need no rollouts", "rollouts")
	}
	if s.Label.Target() == eval.StoneDiff {
		t.Ignore("on a stone difference, whose sigmoid is fitted", "gain")
	}
	m.settings = s
}
