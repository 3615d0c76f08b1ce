package play

import (
	"github.com/evallab/evallab/eval"
	"github.com/evallab/evallab/game"
	"github.com/evallab/evallab/internal/input/config"
	"github.com/evallab/evallab/internal/search"
	"github.com/evallab/evallab/internal/search/pvs"
	"github.com/evallab/evallab/internal/search/tactical"
)

// DefaultConfidence is that of ProbCut, in standard deviations.
const DefaultConfidence = 1.0

// ReadConfidence reads that key.
func ReadConfidence(t *config.Table, fallback float64) float64 {
	return config.Get(t, "confidence", config.Between(0.1, 100), fallback)
}

// CheckProbCut fails at a key unless a game's PVS takes the statistics of Multi-ProbCut.
func CheckProbCut(t *config.Table, key string, g game.Game) {
	if tactical.Suits(g) {
		t.Fail(key, "this needs Multi-ProbCut, which PVS does not use in a game with captures, such as %s", g.Name())
	}
}

// ReadTechniques reads those that a player by PVS is without.
func ReadTechniques(t *config.Table, g game.Game) []pvs.Technique {
	known := pvs.Techniques()
	if tactical.Suits(g) {
		known = convert[pvs.Technique](tactical.Techniques())
	}
	return config.Get(t, "without", config.AnyNumber(config.OneOf(known...)), nil)
}

func convert[To, From ~string](names []From) (converted []To) {
	for _, name := range names {
		converted = append(converted, To(name))
	}
	return converted
}

// PVSOf returns the player of some settings. It takes the cuts from its model.
func PVSOf(s eval.PVS, limits Limits) Spec {
	return Spec{Kind: PVS, Limits: limits, Confidence: s.Confidence, SolveEmpties: s.SolveEmpties}
}

// ShallowPVS returns the player of quick games, with no techniques that only a deep search gains from.
func ShallowPVS(g game.Game, nodes int) Spec {
	s := Spec{Kind: PVS, Limits: Limits{Nodes: nodes}}
	if tactical.Suits(g) {
		s.Disabled = convert[pvs.Technique](tactical.DeepTechniques())
	}
	return s
}

func (p Player) newPVS(g game.Game) (m *search.Manager) {
	if tactical.Suits(g) {
		m = search.Managed(p.Trained.NewTactical(convert[string](p.Disabled)...), &p.Trained.Header)
	} else {
		settings := pvs.SettingsOf(&p.Trained.Header)
		settings.Confidence, settings.Without = p.Confidence, p.Disabled
		m = p.Trained.NewPVS(settings).Managed(&p.Trained.Header)
	}
	m.Limits = search.Limits(p.Limits)
	return m
}
