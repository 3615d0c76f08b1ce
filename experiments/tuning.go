package experiments

import (
	"context"
	"slices"

	"github.com/evallab/evallab/eval"
	"github.com/evallab/evallab/internal/arena"
	"github.com/evallab/evallab/internal/parallel"
	"github.com/evallab/evallab/internal/progress"
	"github.com/evallab/evallab/internal/tune"
)

// gamesPerTuningUnit bounds the work that an interruption can cost.
const gamesPerTuningUnit = 200

func (r *run) tuningJob(m *model, repeat int) job {
	u := m.tuning
	return r.trainingJob(m, repeat, float64(u.Iterations*u.games), func(ctx context.Context, task *progress.Task) (*training, error) {
		start, err := r.startOf(u, repeat)
		if err != nil {
			return nil, err
		}
		in := tuningInput{
			Game: r.game.Name(), Model: start.checksum, Dials: u.dials, Settings: u.SPSA,
			Player: u.player.input(), Games: u.games, RandomPlies: u.randomPlies,
		}
		in.Settings.Seed = r.seedOf(repeat)
		untuned := start.final()
		for _, d := range u.dials {
			in.Numbers = append(in.Numbers, d.Get(untuned.Weights))
		}
		path := [][]float64{in.Numbers}
		for ; in.From < u.Iterations; in.From, in.Numbers = in.To, path[len(path)-1] {
			in.To = min(u.Iterations, in.From+max(1, gamesPerTuningUnit/u.games))
			unit := unitJob(r, tuningUnits, in, float64((in.To-in.From)*u.games),
				func(ctx context.Context) ([][]float64, error) { return in.iterate(ctx, r.duel(in, untuned)) },
				func(steps [][]float64) error { path = append(path, steps...); return nil })
			if err := unit.do(ctx, task); err != nil {
				return nil, err
			}
		}
		tuned, err := newTraining(newCheckpoint(0, in.turned(untuned, in.Numbers)))
		tuned.path = path
		return tuned, err
	})
}

func (r *run) startOf(u *tuning, repeat int) (*training, error) {
	if u.from.loaded != nil {
		return newTraining(newCheckpoint(0, u.from.loaded))
	}
	return r.trained[u.from][repeat], nil
}

// iterate returns the numbers after each iteration.
func (in tuningInput) iterate(ctx context.Context, duel tune.Duel) (steps [][]float64, err error) {
	for iteration, numbers := in.From, in.Numbers; iteration < in.To && err == nil; iteration++ {
		numbers, err = in.Settings.Step(ctx, iteration, numbers, duel)
		steps = append(steps, numbers)
	}
	return steps, err
}

// turned returns a copy of a model with the dials set to some numbers.
func (in tuningInput) turned(m *eval.Model, numbers []float64) *eval.Model {
	turned := *m
	turned.Weights = slices.Clone(m.Weights)
	for i, d := range in.Dials {
		d.Set(turned.Weights, numbers[i])
	}
	return &turned
}

func (r *run) duel(in tuningInput, untuned *eval.Model) tune.Duel {
	return func(ctx context.Context, one, other []float64, seed uint64) (float64, error) {
		player := contestant{game: r.game, input: in.Player, trained: inPlay(in.turned(untuned, one))}
		opponent := contestant{game: r.game, input: in.Player, trained: inPlay(in.turned(untuned, other))}
		match := arena.Match{Game: r.game, NewPlayer: player.newPlayer, NewOpponent: opponent.newPlayer, RandomPlies: in.RandomPlies, Seed: seed}
		pairs := make([]arena.Pair, in.Games/2)
		err := parallel.For(ctx, r.workers, len(pairs), func(ctx context.Context, i int) (err error) {
			pairs[i], err = match.Play(ctx, i)
			return err
		})
		if err != nil {
			return 0, err
		}
		return arena.Score(pairs).WinRate(), nil
	}
}
