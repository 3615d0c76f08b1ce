package nnue

import (
	"context"
	"fmt"

	"github.com/evallab/evallab/experiments/internal/learn"
	"github.com/evallab/evallab/experiments/internal/probe"
	"github.com/evallab/evallab/experiments/internal/work/play"
	"github.com/evallab/evallab/internal/fit/nnuefit"
	"github.com/evallab/evallab/internal/search/tactical"
)

// Estimate implements [learn.Estimator]. It takes no account of adjudication.
func (l *learner) Estimate(p *probe.Prober, m *learn.Model) []probe.Cost {
	network, games, span := m.StandIn(p), p.PlayedGames(), probe.Span{From: l.selfPlay.Plies / 2}
	player := func(nodes int) probe.Player {
		return probe.Player{Spec: play.ShallowPVS(p.Game, nodes), Model: network}
	}
	// With captures, a search goes past its nodes, and only about half the positions are quiet.
	overrun, positionsAGame := 1.0, p.Positions(games, span).PerGame
	if tactical.Suits(p.Game) {
		overrun, positionsAGame = 1.5, positionsAGame/2
	}
	var seconds, learned float64
	for generation := 1; generation <= l.generations; generation++ {
		if l.games > 0 {
			seconds += float64(float64(l.games) * (float64(overrun*p.SelfPlay(player(l.nodesIn(generation)), games, span)) + p.SavingGame(games)))
		}
		learned += float64(float64(l.fit.Passes) * (float64(float64(l.games*min(generation, l.window))*positionsAGame) + float64(positionsIn(l.files))))
	}
	if l.distilPasses > 0 {
		whole := p.Positions(games, probe.Span{})
		neighbours := float64(2*l.distilPasses) * float64(l.games)
		seconds, learned = seconds+float64(neighbours*p.Evaluations(l.teacher.StandIn(p), whole)), learned+float64(neighbours*whole.PerGame)
	}
	if l.matchGames() > 0 {
		seconds += float64(float64(l.matchGames()) * p.MatchGame(player(l.matchNodes), player(l.matchNodes), span))
	}
	if l.info.NNUE == nil {
		seconds += m.EstimateNetwork(p, learned)
	} else {
		seconds += l.estimateTraining(p, network, learned)
	}
	return []probe.Cost{{Seconds: seconds}, {Seconds: float64(3*l.generations) * m.Saving(p), Cores: 1}}
}

// estimateTraining times passes over one batch of random games, which are read anew each time.
func (l *learner) estimateTraining(p *probe.Prober, network *probe.StandIn, positions float64) float64 {
	sample := p.RandomGames().Repeat(l.fit.Batch)
	source := nnuefit.Source{Chunks: 1, Read: func(_ context.Context, _, _ int, into *nnuefit.Chunk) error {
		for _, g := range sample {
			at := g.Record.Start.Clone()
			for _, move := range g.Record.Moves[:min(len(g.Record.Moves), l.fit.Batch-into.Training.Len())] {
				into.Training.Add(network.Features, at, 0.5)
				at.Play(move)
			}
			if into.Training.Len() == l.fit.Batch {
				break
			}
		}
		return nil
	}}
	const leastPasses = 8 // over which the setting up is shared
	return p.LinearFrom(fmt.Sprint("nnue ", network.Key, l.fit.Batch), positions/float64(l.fit.Batch), leastPasses, func(passes, _ int) probe.Task {
		s := l.fit
		s.Passes, s.Alpha = passes, l.alpha[0]
		return func(ctx context.Context) error {
			_, err := nnuefit.Train(ctx, nnuefit.Problem{Settings: s, Start: network.Model, Source: source, Workers: 1, Progress: func(float64) {}})
			return err
		}
	})
}
