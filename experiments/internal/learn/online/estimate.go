package online

import (
	"context"
	"fmt"
	"slices"

	"github.com/evallab/evallab/eval"
	"github.com/evallab/evallab/experiments/internal/learn"
	"github.com/evallab/evallab/experiments/internal/probe"
	"github.com/evallab/evallab/experiments/internal/work/play"
	"github.com/evallab/evallab/tdmc"
)

// Estimate implements [learn.Estimator].
func (l *learner) Estimate(p *probe.Prober, m *learn.Model) []probe.Cost {
	games, episodes := p.GamesAt(l.Epsilon), float64(l.episodes)
	rollouts := probe.Cost{Seconds: episodes * p.Rollouts(p.Positions(games, probe.Span{}), l.Rollouts, nil)}
	if l.Epsilon == 1 { // the games then depend on no model
		rollouts.Key = fmt.Sprint("episode rollouts ", l.Rollouts)
	}

	episode := float64(l.estimateUpdates(p, m) * games.Plies / p.RandomGames().Plies)
	if l.Epsilon < 1 {
		episode += float64((1 - l.Epsilon) * p.SelfPlay(probe.Player{Spec: play.Spec{Kind: play.Greedy}, Model: m.StandIn(p)}, games, probe.Span{}))
	}
	points := l.CurvePoints()
	units := float64(points * ((l.episodes/points + episodesPerUnit - 1) / episodesPerUnit))
	seconds := float64(episodes*episode) + float64((units+float64(points))*m.Saving(p))
	if m.Target == eval.StoneDiff || l.Blend > 0 {
		seconds += float64(units*estimateCalibration(p, m, min(calibrationEpisodes, episodes/2))) + float64(episodes*p.SavingGame(games))
	}
	return []probe.Cost{rollouts, {Seconds: seconds, Cores: 1}}
}

// estimateUpdates returns the seconds of an episode of random moves without its rollouts.
func (l *learner) estimateUpdates(p *probe.Prober, m *learn.Model) float64 {
	settings := tdmc.Defaults(tdmc.Result)
	settings.Updates, settings.LastPly = l.Updates, l.LastPly
	settings.Alpha = 1e-6 // so that the sample cannot diverge
	if l.Epsilon < 1 {
		settings.Epsilon = 1 - 1e-9 // which still compiles the model for each episode
	}
	var trainer *tdmc.Trainer
	return p.Linear(fmt.Sprint("episode ", m.Features.Spec(), settings), 1, func(_, round int) probe.Task {
		if trainer == nil {
			trainer = &tdmc.Trainer{Game: p.Game, Model: tdmc.NewModel(p.Game, m.Features, settings), Settings: settings, Workers: 1}
		}
		return func(ctx context.Context) error {
			_, err := trainer.Learn(ctx, round)
			return err
		}
	})
}

func estimateCalibration(p *probe.Prober, m *learn.Model, episodes float64) float64 {
	standIn, games := m.StandIn(p), p.RandomGames()
	return p.Linear("calibrate "+standIn.Key, episodes, func(size, _ int) probe.Task {
		var sample []tdmc.Episode
		for _, g := range games.Repeat(size) {
			e := tdmc.Episode{Record: g.Record}
			for ply := range g.Record.Moves {
				e.WinRates = append(e.WinRates, g.WinRate(ply))
			}
			sample = append(sample, e)
		}
		model := *standIn.Model
		model.Sigmoids = slices.Clone(model.Sigmoids)
		return func(context.Context) error {
			tdmc.Calibrate(&model, sample)
			return nil
		}
	})
}

// CurvePoints returns how many the learning curve has.
func (l *learner) CurvePoints() int { return min(l.points, l.episodes) }
