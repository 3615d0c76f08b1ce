package play

import (
	"github.com/evallab/evallab/eval"
	"github.com/evallab/evallab/game"
	"github.com/evallab/evallab/internal/input/config"
	"github.com/evallab/evallab/internal/search"
	"github.com/evallab/evallab/internal/search/pvs"
)

// DefaultConfidence is that of ProbCut, in standard deviations.
const DefaultConfidence = 1.0

// ReadConfidence reads that key.
func ReadConfidence(t *config.Table, fallback float64) float64 {
	return config.Get(t, "confidence", config.Between(0.1, 100), fallback)
}

// CheckPVS fails at a key unless a game can be searched by PVS.
func CheckPVS(t *config.Table, key string, g game.Game) {
	if _, tactical := g.Start().(game.Tactical); tactical {
		t.Fail(key, "PVS has no quiescence search for the captures of %s, whose alpha_beta is selective already", g.Name())
	}
}

// PVSOf returns the player of some settings. It takes the cuts from its model.
func PVSOf(s eval.PVS, limits Limits) Spec {
	return Spec{Kind: PVS, Limits: limits, Confidence: s.Confidence, SolveEmpties: s.SolveEmpties}
}

func (p Player) newPVS() *search.Manager {
	settings := pvs.SettingsOf(&p.Trained.Header)
	settings.Confidence, settings.Without = p.Confidence, p.Disabled
	m := p.Trained.NewPVS(settings).Managed(&p.Trained.Header)
	m.Limits = search.Limits(p.Limits)
	return m
}
