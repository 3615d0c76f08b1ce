package ladder

import (
	"cmp"
	"context"

	"github.com/evallab/evallab/experiments/internal/learn/generations"
	"github.com/evallab/evallab/experiments/internal/work"
	"github.com/evallab/evallab/internal/arena"
	"github.com/evallab/evallab/internal/arena/rating"
	"github.com/evallab/evallab/internal/arena/stats"
	"github.com/evallab/evallab/internal/compute/stream"
)

// newMatch returns one of some games between two networks. The other judges which openings are balanced.
func (t *trainer) newMatch(one, other *work.Model, simulations, games int, balance float64, seed uint64) generations.Match {
	m := generations.Match{One: one, Other: other, Player: t.player(simulations), Seed: seed, RandomPlies: t.selfPlay.RandomPlies, Pairs: make([]arena.Pair, games/2)}
	if balance > 0 {
		openings := newOpener(t.Game, other, balance)
		m.Opening = func(pair int) string {
			return t.Game.FormatLine(openings.draw(m.RandomPlies, stream.New(seed, "balanced opening", pair)))
		}
	}
	return m
}

func (t *trainer) rate(ctx context.Context, networks []*work.Model, log []generation) error {
	elos, err := generations.Rate(ctx, t.Env, networks, func(one, other *work.Model, number int) generations.Match {
		return t.newMatch(one, other, t.simulationsIn(1), t.ratingGames, t.selfPlay.Balance, stream.Seed(t.seed, "rating", number))
	})
	for i, elo := range elos {
		log[i].elo = elo
	}
	return err
}

// meet plays each network against one opponent, all from the same balanced openings.
func (t *trainer) meet(ctx context.Context, opponent *work.Model, networks []*work.Model, log []generation) error {
	const defaultBalance = 0.1
	if t.ratingGames == 0 {
		return nil
	}
	pairs := make([][]arena.Pair, len(networks))
	var jobs []work.Job
	for i, network := range networks {
		if network == opponent {
			t.Meter.Skip(float64(t.ratingGames * t.simulationsIn(1)))
			continue
		}
		m := t.newMatch(network, opponent, t.simulationsIn(1), t.ratingGames, cmp.Or(t.selfPlay.Balance, defaultBalance), stream.Seed(t.seed, "fixed opponent", 0))
		pairs[i], jobs = m.Pairs, append(jobs, m.Jobs(t.Env, nil)...)
	}
	if err := t.RunJobs(ctx, t.Width, jobs, t.Meter); err != nil {
		return err
	}
	for i := range log {
		if log[i].againstOpponent = stats.Point(0); pairs[i] != nil {
			log[i].againstOpponent = rating.Elo(arena.Score(pairs[i]).Score)
		}
	}
	return nil
}
