package ladder

import (
	"cmp"
	"context"
	"slices"

	"github.com/evallab/evallab/experiments/internal/work"
	"github.com/evallab/evallab/experiments/internal/work/play"
	"github.com/evallab/evallab/internal/arena"
	"github.com/evallab/evallab/internal/arena/rating"
	"github.com/evallab/evallab/internal/arena/stats"
	"github.com/evallab/evallab/internal/compute/stream"
)

// match is one between two networks. The other judges which openings are balanced.
type match struct {
	one, other  *work.Model
	simulations int
	balance     float64
	seed        uint64
	pairs       []arena.Pair
}

// matchJobs returns the jobs that fill in a match's pairs.
func (t *trainer) matchJobs(m match, clock *work.Clock) (jobs []work.Job) {
	player, plies, openings := t.player(m.simulations), t.selfPlay.RandomPlies, newOpener(t.Game, m.other, m.balance)
	in := play.PairInput{Game: t.Game.Name(), Player: player.With(m.one).Spec, Opponent: player.With(m.other).Spec, RandomPlies: plies, Seed: m.seed}
	for chunk := range slices.Chunk(m.pairs, play.PairsPerBatch) {
		batch, amount := play.BatchInput{PairInput: in, Pairs: len(chunk)}, 2*float64(len(chunk))*float64(m.simulations)
		for i := 0; i < len(chunk) && m.balance > 0; i++ {
			opening := openings.draw(plies, stream.New(m.seed, "balanced opening", in.Opening+i))
			batch.Starts, batch.RandomPlies = append(batch.Starts, t.Game.FormatLine(opening)), 0
		}
		jobs = append(jobs, play.BatchOp.TimedJob(t.Runner, clock, batch, work.With(m.one, m.other), amount, func(stored []play.Pair) error {
			for i, pair := range stored {
				games, err := pair.Records(t.Game)
				if err != nil {
					return err
				}
				chunk[i] = arena.NewPair(games, plies)
			}
			return nil
		}))
		in.Opening += len(chunk)
	}
	return jobs
}

// ratingGaps says how many generations back each one's rated opponents are.
var ratingGaps = []int{1, 4}

// rate plays games of its own, since those of the gates would flatter whoever passed them.
func (t *trainer) rate(ctx context.Context, networks []*work.Model, log []generation) error {
	var matches []match
	var players [][2]int
	var jobs []work.Job
	for one := range networks {
		for _, gap := range ratingGaps {
			if gap <= one && t.ratingGames > 0 {
				m := match{networks[one], networks[one-gap], t.simulationsIn(1), t.selfPlay.Balance, stream.Seed(t.seed, "rating", len(matches)), make([]arena.Pair, t.ratingGames/2)}
				jobs, matches, players = append(jobs, t.matchJobs(m, nil)...), append(matches, m), append(players, [2]int{one, one - gap})
			}
		}
	}
	if err := t.RunJobs(ctx, t.Width, jobs, t.Meter); err != nil || matches == nil {
		return err
	}
	var results []rating.Result
	for i, m := range matches {
		sample := arena.Sample{}
		for _, pair := range m.pairs {
			results = append(results, rating.Result{Player: players[i][0], Opponent: players[i][1], Score: pair.Score(), Opening: len(results), Duplicate: !sample.Admit(pair)})
		}
	}
	for i, elo := range rating.Ratings(len(log), len(log)-1, results) {
		log[i].elo = elo
	}
	return nil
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
		pairs[i] = make([]arena.Pair, t.ratingGames/2)
		m := match{network, opponent, t.simulationsIn(1), cmp.Or(t.selfPlay.Balance, defaultBalance), stream.Seed(t.seed, "fixed opponent", 0), pairs[i]}
		jobs = append(jobs, t.matchJobs(m, nil)...)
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
