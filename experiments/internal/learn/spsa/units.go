package spsa

import (
	"context"
	"slices"

	"github.com/evallab/evallab/eval"
	"github.com/evallab/evallab/experiments/internal/work"
	"github.com/evallab/evallab/experiments/internal/work/play"
	"github.com/evallab/evallab/game"
	"github.com/evallab/evallab/internal/arena"
	"github.com/evallab/evallab/internal/compute/parallel"
	"github.com/evallab/evallab/internal/fit/param"
	"github.com/evallab/evallab/internal/storage/store"
)

// gamesPerUnit spares short iterations a file each.
const gamesPerUnit = 200

// tuningInput asks for the numbers after each iteration from From up to To, given those before.
type tuningInput struct {
	Game        string            `json:"game"`
	Model       string            `json:"model"`
	Parameters  []param.Parameter `json:"dials"`
	Settings    settings          `json:"settings"`
	Player      play.Spec         `json:"player"`
	Games       int               `json:"games"`
	RandomPlies int               `json:"random_plies"`

	Numbers []float64 `json:"numbers"`
	From    int       `json:"from"`
	To      int       `json:"to"`
}

// tuningOp is a chain of units.
var tuningOp = work.Op[tuningInput, path]{Name: "tuning", Do: func(ctx context.Context, w *work.Worker, in tuningInput) (path, error) {
	all, iterations := path{in.Numbers}, in.Settings.Iterations
	for in.From < iterations {
		in.To = min(iterations, in.From+max(1, gamesPerUnit/in.Games))
		steps, err := work.Unit("tuning", 1, iterate).Do(ctx, w.Part(float64(in.To-in.From)/float64(iterations)), in)
		if err != nil {
			return nil, err
		}
		all = append(all, steps...)
		in.From, in.Numbers = in.To, all[len(all)-1]
	}
	return all, nil
}}

func iterate(ctx context.Context, w *work.Worker, c *store.Checkpoint, in tuningInput) (path, error) {
	start, err := w.Models.Get(in.Model)
	if err != nil {
		return nil, err
	}
	steps, _ := store.Resume[path](c)
	for match := in.duel(w, start.Unpack()); in.From+len(steps) < in.To && err == nil; {
		numbers := in.Numbers
		if len(steps) > 0 {
			numbers = steps[len(steps)-1]
		}
		if numbers, err = in.Settings.Step(ctx, in.From+len(steps), numbers, match); err == nil {
			steps = append(steps, numbers)
			err = store.Save(c, func() path { return steps })
		}
	}
	return steps, err
}

// with returns a copy of a model with the parameters set to some numbers.
func (in tuningInput) with(m *eval.Model, numbers []float64) *eval.Model {
	changed := *m
	changed.Weights = slices.Clone(m.Weights)
	for i, p := range in.Parameters {
		p.Set(changed.Weights, numbers[i])
	}
	return &changed
}

func (in tuningInput) duel(w *work.Worker, untuned *eval.Model) duel {
	source := func(numbers []float64) func() game.Player {
		return in.Player.With(work.ForPlay(in.with(untuned, numbers))).Source(w.Game)
	}
	return func(ctx context.Context, one, other []float64, seed uint64) (float64, error) {
		match := arena.Match{Game: w.Game, NewPlayer: source(one), NewOpponent: source(other), RandomPlies: in.RandomPlies, Seed: seed}
		pairs, err := playPairs(ctx, w, match, in.Games/2)
		if err != nil {
			return 0, err
		}
		return arena.Score(pairs).WinRate(), nil
	}
}

func playPairs(ctx context.Context, w *work.Worker, match arena.Match, n int) ([]arena.Pair, error) {
	pairs := make([]arena.Pair, n)
	err := parallel.For(ctx, w.Cores(), n, func(ctx context.Context, i int) (err error) {
		pairs[i], err = match.Play(ctx, i)
		return err
	})
	return pairs, err
}
