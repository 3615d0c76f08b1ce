package ladder

import (
	"context"
	"fmt"

	"github.com/evallab/evallab/experiments/internal/learn"
	"github.com/evallab/evallab/experiments/internal/probe"
	"github.com/evallab/evallab/internal/compute/stream"
	"github.com/evallab/evallab/internal/search/puct"
)

// Estimate implements [learn.Estimator].
func (l *learner) Estimate(p *probe.Prober, m *learn.Model) []probe.Cost {
	network, games := m.StandIn(p), p.PlayedGames()
	positions := p.Positions(games, probe.Span{From: l.selfPlay.RandomPlies / 2})
	matchGame := func(generation int) float64 {
		player := probe.Player{Spec: l.player(l.simulationsIn(generation)), Model: network}
		return p.MatchGame(player, player, probe.Span{From: l.selfPlay.RandomPlies})
	}
	var seconds float64
	for generation := 1; generation <= l.generations; generation++ {
		game := l.estimateSearches(p, network, positions, generation) + p.Solving(games, l.selfPlay.SolveEmpties, true) + p.SavingGame(games)
		seconds += float64(float64(l.games) * game)
		seconds += m.EstimateNetwork(p, float64(l.fit.Passes)*float64(l.games)*float64(min(generation, l.window))*positions.PerGame)
		if l.byPVS() {
			seconds += l.samplingIn(generation).Seconds(p, network)
		}
		if l.gateGames > 0 {
			seconds += float64(float64(l.gateGames) * matchGame(generation))
		}
	}
	if l.ratingGames > 0 {
		seconds += float64(float64(l.ratedGames()) * matchGame(1))
	}
	// Each generation packs its network for its unit, and twice more to play.
	return []probe.Cost{{Seconds: seconds}, {Seconds: float64(3*l.generations) * m.Saving(p), Cores: 1}}
}

// estimateSearches returns the seconds of those in one game of self-play.
func (l *learner) estimateSearches(p *probe.Prober, network *probe.StandIn, positions *probe.Positions, generation int) float64 {
	if l.byPVS() {
		player := probe.Player{Spec: l.player(l.simulationsIn(generation)), Model: network}
		return p.SelfPlay(player, p.PlayedGames(), probe.Span{From: l.selfPlay.RandomPlies / 2, Empties: l.selfPlay.SolveEmpties})
	}
	key := fmt.Sprint("gumbel ", network.Key, l.selfPlay.Candidates, positions.Key)
	return positions.InGame(p.Linear(key, float64(l.simulationsIn(generation)), func(simulations, round int) probe.Task {
		explorer := puct.NewGumbel(network.ForPlay().Guide(true), puct.SettingsOf(learn.DefaultSearch), max(2, simulations), l.selfPlay.Candidates)
		random := stream.New(0, "sample searches", round)
		return positions.Each(round, func(_ context.Context, at probe.Position) error {
			explorer.Search(at.Position, random)
			return nil
		})
	}))
}
