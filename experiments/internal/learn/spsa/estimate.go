package spsa

import (
	"github.com/evallab/evallab/experiments/internal/learn"
	"github.com/evallab/evallab/experiments/internal/probe"
)

// WarmStart implements [learn.WarmStarter].
func (l *learner) WarmStart(p *probe.Prober) *probe.StandIn { return l.from.StandIn(p) }

// Estimate implements [learn.Estimator].
func (l *learner) Estimate(p *probe.Prober, m *learn.Model) []probe.Cost {
	player := probe.Player{Spec: l.input.Player, Model: m.StandIn(p)}
	return []probe.Cost{{Seconds: float64(l.games()) * p.MatchGame(player, player, probe.Span{From: l.input.RandomPlies}), Cores: l.input.Games / 2}}
}

// Estimate returns the cost of one repeat of the tuning.
func (e *Engine) Estimate(p *probe.Prober) probe.Cost {
	in := e.input
	player := probe.Player{Spec: in.Player, Name: e.name.String()}
	game := p.MatchGame(player, player, probe.Span{From: in.RandomPlies, To: in.Adjudication.MaxPlies})
	return probe.Cost{Step: "tuning engines", Key: "tune " + player.Name, Seconds: float64(e.games()) * game, Cores: in.Games / 2, Alone: true}
}
