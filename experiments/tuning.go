package experiments

import (
	"context"
	"slices"

	"github.com/evallab/evallab/eval"
	"github.com/evallab/evallab/internal/arena"
	"github.com/evallab/evallab/internal/compute/parallel"
	"github.com/evallab/evallab/internal/console/progress"
	"github.com/evallab/evallab/internal/storage/store"
	"github.com/evallab/evallab/internal/tune"
)

// gamesPerTuningUnit spares short iterations a file each.
const gamesPerTuningUnit = 200

func (r *run) tuningJob(m *model, repeat int) job {
	u, work := m.tuning, float64(m.tuning.Iterations*m.tuning.games)
	return r.trainingJob(m, repeat, work, func(ctx context.Context, meter progress.Meter) (*training, error) {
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
		path, err := tuningErrand.run(ctx, r, r.workshop(suppliesOf(start), meter, work), in)
		if err != nil {
			return nil, err
		}
		tuned, err := newTraining(newCheckpoint(0, in.turned(untuned, path[len(path)-1])))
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

// tuningErrand is a chain of units. It gives the numbers at the start and after each iteration.
var tuningErrand = errand[tuningInput, [][]float64]{name: tuningUnits.Name, do: func(ctx context.Context, w *workshop, in tuningInput) ([][]float64, error) {
	path, iterations := [][]float64{in.Numbers}, in.Settings.Iterations
	for ; in.From < iterations; in.From, in.Numbers = in.To, path[len(path)-1] {
		in.To = min(iterations, in.From+max(1, gamesPerTuningUnit/in.Games))
		steps, err := unitErrand(tuningUnits, iterateTuning).do(ctx, w.part(float64(in.To-in.From)/float64(iterations)), in)
		if err != nil {
			return nil, err
		}
		path = append(path, steps...)
	}
	return path, nil
}}

// iterateTuning returns the numbers after each iteration.
func iterateTuning(ctx context.Context, w *workshop, d *store.Checkpoint, in tuningInput) ([][]float64, error) {
	start, err := w.supplies.models.get(in.Model)
	if err != nil {
		return nil, err
	}
	steps, _ := store.Resume[[][]float64](d)
	for duel := in.duel(w, start.final()); in.From+len(steps) < in.To && err == nil; {
		numbers := in.Numbers
		if len(steps) > 0 {
			numbers = steps[len(steps)-1]
		}
		if numbers, err = in.Settings.Step(ctx, in.From+len(steps), numbers, duel); err == nil {
			steps = append(steps, numbers)
			err = store.Keep(d, func() [][]float64 { return steps })
		}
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

func (in tuningInput) duel(w *workshop, untuned *eval.Model) tune.Duel {
	return func(ctx context.Context, one, other []float64, seed uint64) (float64, error) {
		player := contestant{game: w.game, input: in.Player, trained: inPlay(in.turned(untuned, one))}
		opponent := contestant{game: w.game, input: in.Player, trained: inPlay(in.turned(untuned, other))}
		match := arena.Match{Game: w.game, NewPlayer: player.newPlayer, NewOpponent: opponent.newPlayer, RandomPlies: in.RandomPlies, Seed: seed}
		pairs := make([]arena.Pair, in.Games/2)
		err := parallel.For(ctx, w.workers(), len(pairs), func(ctx context.Context, i int) (err error) {
			pairs[i], err = match.Play(ctx, i)
			return err
		})
		if err != nil {
			return 0, err
		}
		return arena.Score(pairs).WinRate(), nil
	}
}
