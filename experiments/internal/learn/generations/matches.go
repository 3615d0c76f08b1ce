package generations

import (
	"context"
	"math"
	"slices"

	"github.com/evallab/evallab/experiments/internal/learn"
	"github.com/evallab/evallab/experiments/internal/work"
	"github.com/evallab/evallab/experiments/internal/work/play"
	"github.com/evallab/evallab/internal/arena"
	"github.com/evallab/evallab/internal/arena/rating"
	"github.com/evallab/evallab/internal/arena/stats"
)

// Match is one between two models that play alike, with a limit on their nodes.
type Match struct {
	One, Other *work.Model
	Player     play.Spec
	Seed       uint64
	// Opening, unless nil, gives the line that each pair starts from. Otherwise that is RandomPlies random moves.
	Opening      func(pair int) string
	RandomPlies  int
	Adjudication arena.Adjudication
	Pairs        []arena.Pair
}

// Jobs returns those that fill in the pairs. Their work is the nodes of a move, for each game. The clock may be nil.
func (m Match) Jobs(env *learn.Env, clock *work.Clock) (jobs []work.Job) {
	in := play.PairInput{
		Game: env.Game.Name(), Player: m.Player.With(m.One).Spec, Opponent: m.Player.With(m.Other).Spec,
		RandomPlies: m.RandomPlies, Seed: m.Seed, Adjudication: m.Adjudication,
	}
	for chunk := range slices.Chunk(m.Pairs, play.PairsPerBatch) {
		batch, amount := play.BatchInput{PairInput: in, Pairs: len(chunk)}, 2*float64(len(chunk))*float64(m.Player.Nodes)
		for i := 0; i < len(chunk) && m.Opening != nil; i++ {
			batch.Starts, batch.RandomPlies = append(batch.Starts, m.Opening(in.Opening+i)), 0
		}
		jobs = append(jobs, play.BatchOp.TimedJob(env.Runner, clock, batch, work.With(m.One, m.Other), amount, func(stored []play.Pair) error {
			for i, pair := range stored {
				games, err := pair.Records(env.Game)
				if err != nil {
					return err
				}
				chunk[i] = arena.NewPair(games, m.RandomPlies)
			}
			return nil
		}))
		in.Opening += len(chunk)
	}
	return jobs
}

// ratingGaps says how many generations back each one's rated opponents are.
var ratingGaps = []int{1, 4}

// RatedMatches counts those of [Rate].
func RatedMatches(generations int) (matches int) {
	for _, gap := range ratingGaps {
		matches += max(0, generations-gap)
	}
	return matches
}

// Rate returns each network's lead in Elo over the last, or NaN if matches have no pairs. The first is so far behind
// that its own uncertainty would swamp every interval. Rate plays games of its own, since those of the gates would
// flatter whoever passed them.
func Rate(ctx context.Context, env *learn.Env, networks []*work.Model, newMatch func(one, other *work.Model, number int) Match) ([]stats.Estimate, error) {
	var matches []Match
	var players [][2]int
	var jobs []work.Job
	for one := range networks {
		for _, gap := range ratingGaps {
			if gap <= one {
				m := newMatch(networks[one], networks[one-gap], len(matches))
				jobs, matches, players = append(jobs, m.Jobs(env, nil)...), append(matches, m), append(players, [2]int{one, one - gap})
			}
		}
	}
	if err := env.RunJobs(ctx, env.Width, jobs, env.Meter); err != nil || jobs == nil {
		return slices.Repeat([]stats.Estimate{stats.Point(math.NaN())}, len(networks)), err
	}
	var results []rating.Result
	for i, m := range matches {
		sample := arena.Sample{}
		for _, pair := range m.Pairs {
			results = append(results, rating.Result{Player: players[i][0], Opponent: players[i][1], Score: pair.Score(), Opening: len(results), Duplicate: !sample.Admit(pair)})
		}
	}
	return rating.Ratings(len(networks), len(networks)-1, results), nil
}
