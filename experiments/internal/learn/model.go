package learn

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/evallab/evallab/eval"
	"github.com/evallab/evallab/experiments/internal/data"
	"github.com/evallab/evallab/experiments/internal/section"
	"github.com/evallab/evallab/game"
	"github.com/evallab/evallab/internal/fit/param"
	"github.com/evallab/evallab/internal/input/config"
)

// Model is a [model.NAME] section.
type Model struct {
	config.Variant
	ModelInfo
	Learner Learner
	Kind    *Kind
	// KeepsGames says that a set of records takes the games of its window.
	KeepsGames bool
	// table is where to report a mistake that shows only once all is read.
	table *config.Table
}

// FeatureKeys lists the keys that choose a model's features.
var FeatureKeys = []string{"features", "planes", "stages", "side_to_move"}

// Keys lists those of all kinds.
func Keys(kinds []*Kind) []string {
	keys := append(slices.Clone(FeatureKeys), "learner")
	for _, k := range kinds {
		keys = append(keys, k.Keys...)
	}
	return config.Distinct(keys)
}

// ReadModel reads a section by the kind that it is for. The first kind's first name is the default learner.
func ReadModel(v config.Variant, t *config.Table, s *data.Scope, kinds []*Kind, earlier []*Model) *Model {
	var names []string
	for _, k := range kinds {
		names = append(names, k.Names...)
	}
	m := &Model{Variant: v, table: t}
	scope := Scope{Scope: s, Name: v, Learner: config.Get(t, "learner", config.OneOf(names...), names[0]), earlier: earlier}
	named := kinds[slices.IndexFunc(kinds, func(k *Kind) bool { return slices.Contains(k.Names, scope.Learner) })]
	if scope.Features = readFeatures(t, s.Game, named.Prefers); scope.Features == nil {
		return m
	}
	m.Kind = named
	for _, k := range kinds {
		if k.Claims != nil && k.Claims(t, scope.Learner) {
			m.Kind = k
		}
	}
	m.Learner = m.Kind.Parse(t, scope)
	m.ModelInfo = m.Learner.Info()
	t.Only("on "+m.Kind.Noun, Keys([]*Kind{m.Kind})...)
	return m
}

func readFeatures(t *config.Table, g game.Game, prefers func(eval.FeatureSet) bool) eval.FeatureSet {
	provider, ok := g.(eval.FeatureProvider)
	if !ok || len(provider.FeatureSpecs()) == 0 {
		t.Fail("features", "%s has no feature sets", g.Name())
		return nil
	}
	specs := provider.FeatureSpecs()
	var names []string
	for _, spec := range specs {
		names = append(names, spec.Name)
	}
	preferred := slices.IndexFunc(specs, func(spec eval.FeatureSpec) bool {
		if prefers == nil || t.Has("features") {
			return true
		}
		features, err := eval.NewFeatureSet(g, spec)
		return err == nil && prefers(features)
	})
	spec := specs[slices.Index(names, config.Get(t, "features", config.OneOf(names...), names[max(0, preferred)]))]
	spec.Planes = config.Get(t, "planes", config.Set(config.OneOf(spec.Planes...)), spec.Planes)
	spec.Stages = config.Get(t, "stages", config.Where(config.List(config.Int(1, section.MaxPly)), rising), spec.Stages)
	spec.SideToMove = config.Get(t, "side_to_move", config.Bool, spec.SideToMove)
	features, err := eval.NewFeatureSet(g, spec)
	if err != nil {
		t.Fail(map[bool]string{false: "features", true: "stages"}[errors.Is(err, eval.ErrNoStages)], "%v", err)
		return nil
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

// Predicts implements [data.Model].
func (m *Model) Predicts() eval.Target { return m.Target }

// Fixed implements [data.Model].
func (m *Model) Fixed() bool { return m.Loaded != nil }

// KeepGames implements [data.Model].
func (m *Model) KeepGames() (games int) {
	m.KeepsGames = true
	return m.Window
}

// Wide reports whether the model is trained on all the cores, with no other beside it.
func (m *Model) Wide() bool {
	sized, ok := m.Learner.(Sized)
	return m.Kind.Wide && (!ok || !sized.Small())
}

// Describe says what the model is, and how it is trained.
func (m *Model) Describe() (string, section.Cost) {
	what, inputs := section.Count(m.Features.Size(), "weight"), " over "+section.Count(eval.StageSize(m.Features), "feature")
	switch {
	case m.Hidden > 0:
		what = section.Count(m.Hidden, "hidden unit") + inputs
	case m.NNUE != nil:
		what = "an NNUE" + inputs
	case m.Network != nil:
		what = "a network of " + strings.ReplaceAll(strings.Trim(fmt.Sprint(m.Network.Layers), "[]"), " ", ", ") + " units" + inputs
	}
	parts := section.Phrases{what + " of " + m.Features.Spec().Name}
	if m.Network != nil && m.Network.Blocks > 0 {
		parts = append(parts, "with a trunk of "+section.Count(m.Network.Blocks, "block"))
	}
	parts.AddIf(m.Network != nil && m.Network.Policy, "with a policy")
	how, cost := m.Learner.Describe()
	return append(parts, how).String(), cost
}

// Adjustable returns the names of the weights that a scan or the tuner can change, and fails at a key if there are none.
func (m *Model) Adjustable(t *config.Table, key string) []string {
	names := param.Names(m.Features)
	if names == nil || !m.Linear() {
		t.Fail(key, "needs a linear model with a weight for each plane as a whole, and %s has none", m)
	}
	return names
}

// FeaturesInput starts the input of a unit that builds a model's features.
type FeaturesInput struct {
	Game       string   `json:"game"`
	Features   string   `json:"features"`
	Planes     []string `json:"planes"`
	Stages     []int    `json:"stages,omitempty"`
	SideToMove bool     `json:"side_to_move"`
}

// FeaturesInput returns that of the model being trained.
func (e *Env) FeaturesInput() FeaturesInput {
	f := e.Model.Features.Spec()
	return FeaturesInput{e.Game.Name(), f.Name, f.Planes, f.Stages, f.SideToMove}
}

// Build builds the features.
func (in FeaturesInput) Build(g game.Game) (eval.FeatureSet, error) {
	return eval.NewFeatureSet(g, eval.FeatureSpec{Name: in.Features, Planes: in.Planes, Stages: in.Stages, SideToMove: in.SideToMove})
}

// Sigmoids returns one of a slope for each stage.
func Sigmoids(features eval.FeatureSet, slope float64) []eval.Sigmoid {
	return slices.Repeat([]eval.Sigmoid{{Slope: slope}}, features.Spec().StageCount())
}

// ScoreGain is the slope of a score's sigmoid until one is fitted.
const ScoreGain = 1.0 / (4 * game.PawnPoints)
