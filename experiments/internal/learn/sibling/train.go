package sibling

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/evallab/evallab/eval"
	"github.com/evallab/evallab/experiments/internal/data"
	"github.com/evallab/evallab/experiments/internal/learn"
	"github.com/evallab/evallab/experiments/internal/work"
	"github.com/evallab/evallab/internal/compute/stream"
	"github.com/evallab/evallab/internal/console/progress"
	"github.com/evallab/evallab/internal/fit"
	"github.com/evallab/evallab/internal/fit/dataset"
	"github.com/evallab/evallab/internal/fit/sibling"
)

// iteration is an entry of the learner's log, which starts with the model before any.
type iteration struct {
	// byGame is the agreement on each held-out game.
	byGame         []sibling.Agreement
	pairs, nonZero int
	// meanSize is over the weights that are not 0.
	meanSize, largestChange float64
	objective               []float64
}

// trainer is one repeat of a model learning from siblings.
type trainer struct {
	*learner
	*learn.Env
	repeat                 int
	all, training, heldOut []dataset.Game
	prior                  []float64
}

func (l *learner) Train(ctx context.Context, env *learn.Env, repeat int) (trained learn.Trained, err error) {
	t := &trainer{learner: l, Env: env, repeat: repeat, all: env.Games(l.records, repeat)}
	t.training, t.heldOut, t.prior = data.Distinct(t.all, dataset.Training), t.sample(data.Distinct(t.all, l.part), l.testGames, -1), t.firstWeights()
	if l.iterations > 0 && len(t.training) == 0 || l.testGames > 0 && len(t.heldOut) == 0 {
		return trained, fmt.Errorf("%s has too few games: %d for training, and %d for %s", l.records, len(t.training), len(t.heldOut), l.part)
	}
	state, log := l.Start(t.prior), make([]iteration, l.iterations+1)
	for number := range log {
		it, before := &log[number], state.Weights
		if number > 0 {
			if state, err = t.iterate(ctx, number, state, trained.Model, it); err != nil {
				return trained, fmt.Errorf("iteration %d: %w", number, err)
			}
		}
		it.nonZero = floats.Count(func(w float64) bool { return w != 0 }, state.Weights)
		for i, w := range state.Weights {
			it.meanSize += math.Abs(w)
			it.largestChange = max(it.largestChange, math.Abs(w-before[i]))
		}
		it.meanSize /= float64(it.nonZero)
		if trained.Model, err = t.modelOf(state.Weights, number == l.iterations); err != nil {
			return trained, err
		}
		if it.byGame, err = t.measureAgreement(ctx, trained.Model); err != nil {
			return trained, err
		}
		trained.Iterations = append(trained.Iterations, trained.Model)
	}
	trained.Log = log
	return trained, nil
}

// sample returns up to n games at random, in their order.
func (t *trainer) sample(games []dataset.Game, n, number int) (sample []dataset.Game) {
	for _, i := range slices.Sorted(slices.Values(stream.New(t.Seed(t.repeat), "sibling games", number).Perm(len(games))[:min(n, len(games))])) {
		sample = append(sample, games[i])
	}
	return sample
}

func (t *trainer) firstWeights() []float64 {
	if t.from == nil {
		return make([]float64, t.features.Size())
	}
	from := t.Models.Final(t.from, t.repeat).Unpack().Weights
	if t.iterations == 0 || t.sameFeatures() {
		return from
	}
	return t.place(from)
}

// place puts the first weights among other features.
func (l *learner) place(from []float64) []float64 {
	weights := make([]float64, l.features.Size())
	for i, places := range l.places() {
		for _, place := range places {
			weights[place] = from[i]
		}
	}
	return weights
}

func (t *trainer) modelOf(weights []float64, calibrated bool) (*work.Model, error) {
	if t.iterations == 0 {
		return t.Models.Final(t.from, t.repeat), nil
	}
	m := &eval.Model{Game: t.Game.Name(), Features: t.features, Target: eval.Score, Weights: weights, Sigmoids: learn.Sigmoids(t.features, learn.ScoreGain)}
	if calibrated {
		for i, g := range t.all {
			t.all[i].Labels = g.Outcomes()
		}
		fit.Calibrate(m, t.all)
	}
	return work.NewModel(m)
}

// iterate searches and fits, unless the fit is stored.
func (t *trainer) iterate(ctx context.Context, number int, from sibling.State, last *work.Model, it *iteration) (sibling.State, error) {
	searcher, games := last, t.sample(t.training, t.games, number)
	if number == 1 && t.teacher != nil {
		searcher = t.Models.Final(t.teacher, t.repeat)
	}
	a := work.With(searcher, last)
	in := comparisonInput{
		leavesInput: leavesInput{Game: t.Game.Name(), Games: dataset.Checksum(games), Model: searcher.Checksum, Search: t.search}, Settings: t.Settings,
		Start: last.Checksum, StartGain: from.Gain, Rates: a.AddNumbers(from.LogRates), Prior: a.AddNumbers(t.prior),
	}
	amount, _ := t.work()
	w := t.Worker(a.AndGames(in.Games, games), t.Meter, amount)
	// The task that fits would search too, but alone.
	if t.ClusterCores() > 0 && !comparisonOp.Stored(t.Runner, in) {
		if err := searchGames(ctx, t, leavesOp, t.search, searcher, games, 0.5, w.Meter, func(int, []sibling.Leaves) {}); err != nil {
			return from, err
		}
	}
	out, err := comparisonOp.Run(ctx, w, in)
	if err != nil {
		return from, err
	}
	it.pairs, it.objective = out.Pairs, out.Objective
	weights, badWeights := out.Weights.Unpack()
	rates, badRates := out.LogRates.Unpack()
	return sibling.State{Weights: weights, Gain: out.Gain, LogRates: rates}, errors.Join(badWeights, badRates)
}

func (t *trainer) measureAgreement(ctx context.Context, m *work.Model) ([]sibling.Agreement, error) {
	byGame, fullWindow := make([]sibling.Agreement, len(t.heldOut)), t.search
	fullWindow.Window, fullWindow.KeepOutside = 0, false
	_, amount := t.work()
	return byGame, searchGames(ctx, t, agreementOp, fullWindow, m, t.heldOut, amount, t.Meter, func(first int, some []sibling.Agreement) { copy(byGame[first:], some) })
}

// searchGames hands on what each unit of games gives, with the number of its first.
func searchGames[Out any](ctx context.Context, t *trainer, op work.Op[leavesInput, []Out], s sibling.Search, searcher *work.Model, games []dataset.Game,
	amount float64, meter progress.Meter, use func(first int, some []Out),
) error {
	var jobs []work.Job
	for _, part := range searchParts(t.Game, s, searcher, games) {
		jobs = append(jobs, op.Job(t.Runner, part.leavesInput, part.artifacts, amount*part.share, func(some []Out) error {
			use(part.first, some)
			return nil
		}))
	}
	return t.RunJobs(ctx, t.Width, jobs, meter)
}
