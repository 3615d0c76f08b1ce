package experiments

import (
	"context"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/evallab/evallab/eval"
	"github.com/evallab/evallab/game"
	"github.com/evallab/evallab/internal/compute/stream"
	"github.com/evallab/evallab/internal/console/progress"
	"github.com/evallab/evallab/internal/fit"
	"github.com/evallab/evallab/internal/fit/dataset"
	"github.com/evallab/evallab/internal/fit/sibling"
)

// scoreGain is the slope of a score's sigmoid until one is fitted.
const scoreGain = 1.0 / (4 * game.PawnPoints)

// iteration is a model after some rounds of search and fit, and how it came about.
type iteration struct {
	*training
	// byGame is the agreement on each held-out game.
	byGame         []sibling.Agreement
	pairs, nonZero int
	// meanSize is over the weights that are not 0.
	meanSize, largestChange float64
	objective               []float64
}

// comparing is one repeat of a model learning from siblings.
type comparing struct {
	*run
	*comparison
	model  *model
	repeat int
	meter  progress.Meter

	all, training, heldOut []dataset.Game
	prior                  []float64
}

// siblingJob counts its work in games: each is searched, fitted or measured.
func (r *run) siblingJob(m *model, repeat int) job {
	c := &comparing{run: r, comparison: m.comparison, model: m, repeat: repeat, all: r.gamesOf(m.comparison.records, repeat)}
	c.training = distinctGames(c.all, dataset.Training)
	c.heldOut = draw(distinctGames(c.all, c.part), c.testGames, r.seedOf(repeat), -1)
	work := 2*c.iterations*min(c.games, len(c.training)) + (c.iterations+1)*len(c.heldOut)
	return r.trainingJob(m, repeat, float64(work), func(ctx context.Context, meter progress.Meter) (*training, error) {
		own := *c // which lets the games go afterwards
		*c, own.meter = comparing{}, meter
		return own.learn(ctx)
	})
}

// draw returns up to n games at random, in their order.
func draw(games []dataset.Game, n int, seed uint64, number int) (sample []dataset.Game) {
	for _, i := range slices.Sorted(slices.Values(stream.New(seed, "sibling games", number).Perm(len(games))[:min(n, len(games))])) {
		sample = append(sample, games[i])
	}
	return sample
}

func (c *comparing) firstWeights() []float64 {
	weights := make([]float64, c.model.features.Size())
	if c.from == nil {
		return weights
	}
	from := c.trained[c.from][c.repeat].final()
	if sameSpec(from.Features.Spec(), c.model.features.Spec()) {
		return from.Weights
	}
	for i, places := range placesFor(c.model.features, from.Features) {
		for _, place := range places {
			weights[place] = from.Weights[i]
		}
	}
	return weights
}

func (c *comparing) learn(ctx context.Context) (*training, error) {
	if len(c.training) == 0 || c.testGames > 0 && len(c.heldOut) == 0 {
		return nil, fmt.Errorf("%s has too few games: %d for training, and %d for %s", c.records, len(c.training), len(c.heldOut), c.part)
	}
	c.prior = c.firstWeights()
	state, all := c.Start(c.prior), make([]iteration, c.iterations+1)
	for number := range all {
		it, before := &all[number], state.Weights
		var err error
		if number > 0 {
			if state, err = c.iterate(ctx, number, state, all[number-1].training, it); err != nil {
				return nil, fmt.Errorf("iteration %d: %w", number, err)
			}
		}
		it.summarise(before, state.Weights)
		if it.training, err = c.modelOf(state.Weights, number == c.iterations); err != nil {
			return nil, err
		}
		if it.byGame, err = c.measureAgreement(ctx, it.training); err != nil {
			return nil, err
		}
	}
	finished := *all[c.iterations].training
	finished.iterations = all
	return &finished, nil
}

func (it *iteration) summarise(before, after []float64) {
	for _, w := range after {
		if w != 0 {
			it.nonZero++
		}
	}
	it.meanSize, it.largestChange = floats.Norm(after, 1)/float64(it.nonZero), floats.Distance(before, after, math.Inf(1))
}

func (c *comparing) modelOf(weights []float64, calibrated bool) (*training, error) {
	m := &eval.Model{
		Game: c.game.Name(), Features: c.model.features, Target: eval.Score, Weights: weights,
		Sigmoids: slices.Repeat([]eval.Sigmoid{{Slope: scoreGain}}, c.model.features.Spec().StageCount()),
	}
	if calibrated {
		for i, g := range c.all {
			c.all[i].Labels = g.Outcomes()
		}
		fit.Calibrate(m, c.all)
	}
	return newTraining(newCheckpoint(0, m))
}

// iterate searches and fits, unless the fit is stored.
func (c *comparing) iterate(ctx context.Context, number int, from sibling.State, last *training, it *iteration) (sibling.State, error) {
	searcher, games := last, draw(c.training, c.games, c.seedOf(c.repeat), number)
	if number == 1 && c.teacher != nil {
		searcher = c.trained[c.teacher][c.repeat]
	}
	s := suppliesOf(searcher, last)
	in := comparisonInput{
		leavesInput: leavesInput{Game: c.game.Name(), Games: dataset.Checksum(games), Model: searcher.checksum, Search: c.search}, Settings: c.Settings,
		Start: last.checksum, StartGain: from.Gain, Rates: s.addNumbers(from.LogRates), Prior: s.addNumbers(c.prior),
	}
	w := c.workshop(s.withGames(in.Games, games), c.meter, 2*float64(len(games)))
	// The task that fits would search too, but alone.
	if c.cluster != nil && !comparisonUnits.Has(c.store, in) {
		if err := eachGame(ctx, c, leavesErrand, c.search, searcher, games, 0.5, w.meter, func(int, sibling.Leaves) {}); err != nil {
			return from, err
		}
	}
	out, err := comparisonErrand.run(ctx, c.run, w, in)
	if err != nil {
		return from, err
	}
	it.pairs, it.objective = out.Pairs, out.Objective
	return out.state()
}

func (c *comparing) measureAgreement(ctx context.Context, t *training) ([]sibling.Agreement, error) {
	byGame, wide := make([]sibling.Agreement, len(c.heldOut)), c.search
	wide.Window, wide.KeepOutside = 0, false
	return byGame, eachGame(ctx, c, agreementErrand, wide, t, c.heldOut, float64(len(c.heldOut)), c.meter, func(i int, a sibling.Agreement) { byGame[i] = a })
}

// eachGame searches games, some to a unit, and hands on what each gives.
func eachGame[Out any](ctx context.Context, c *comparing, e errand[leavesInput, []Out], s sibling.Search, searcher *training, games []dataset.Game,
	work float64, meter progress.Meter, use func(int, Out),
) error {
	var jobs []job
	for _, part := range searchParts(c.game, s, searcher, games) {
		jobs = append(jobs, e.job(c.run, part.leavesInput, part.supplies, work*float64(part.games)/float64(len(games)), func(all []Out) error {
			for i, out := range all {
				use(part.first+i, out)
			}
			return nil
		}))
	}
	return c.runJobs(ctx, c.width, jobs, meter)
}
