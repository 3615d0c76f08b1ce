package experiments

import (
	"context"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/evallab/evallab/eval"
	"github.com/evallab/evallab/game"
	"github.com/evallab/evallab/internal/dataset"
	"github.com/evallab/evallab/internal/fit"
	"github.com/evallab/evallab/internal/pack"
	"github.com/evallab/evallab/internal/progress"
	"github.com/evallab/evallab/internal/sibling"
	"github.com/evallab/evallab/internal/stream"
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
	task   *progress.Task

	all, training, heldOut []dataset.Game
	prior                  []float64
}

// siblingJob counts its work in games: each is searched, fitted or measured.
func (r *run) siblingJob(m *model, repeat int) job {
	c := &comparing{run: r, comparison: m.comparison, model: m, repeat: repeat, all: r.gamesOf(m.comparison.records, repeat)}
	c.training = distinctGames(c.all, dataset.Training)
	c.heldOut = draw(distinctGames(c.all, c.part), c.testGames, r.seedOf(repeat), -1)
	work := 2*c.iterations*min(c.games, len(c.training)) + (c.iterations+1)*len(c.heldOut)
	return r.trainingJob(m, repeat, float64(work), func(ctx context.Context, task *progress.Task) (*training, error) {
		own := *c // which lets the games go afterwards
		*c, own.task = comparing{}, task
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
	in := comparisonInput{
		leavesInput: c.leavesInput(searcher, games), Settings: c.Settings,
		Start: last.checksum, StartGain: from.Gain, Rates: checksumOfNumbers(from.LogRates), Prior: checksumOfNumbers(c.prior),
	}
	out, reused, err := comparisonUnits.Do(c.store, in, func() (comparisonOutput, error) { return c.searchAndFit(ctx, from, searcher, games) })
	if err != nil {
		return from, err
	} else if reused {
		c.task.Skip(2 * float64(len(games)))
	}
	it.pairs, it.objective = out.Pairs, out.Objective
	return out.state()
}

func (c *comparing) leavesInput(searcher *training, games []dataset.Game) leavesInput {
	return leavesInput{Game: c.game.Name(), Games: dataset.Checksum(games), Model: searcher.checksum, Search: c.search}
}

func (c *comparing) searchAndFit(ctx context.Context, from sibling.State, searcher *training, games []dataset.Game) (out comparisonOutput, err error) {
	problem := sibling.Problem{Settings: c.Settings, Pairs: sibling.NewPairs(c.model.features, len(games)), Prior: c.prior, Anchor: -1, Workers: c.workers}
	if anchored, ok := c.model.features.(sibling.Anchored); ok {
		problem.Anchor = anchored.PawnWeight()
	}
	err = eachGame(ctx, c, leavesUnits, c.search, searcher, games, c.search.Leaves, func(i int, leaves sibling.Leaves) error {
		return problem.Pairs.Add(i, games[i].Record, leaves)
	})
	if err != nil {
		return out, err
	}
	eachUpdate := float64(len(games)) / float64(c.Updates)
	problem.Updated = func() { c.task.Add(eachUpdate) }
	to, objective, err := problem.Fit(ctx, from)
	c.task.Skip(eachUpdate * float64(c.Updates+1-len(objective)))
	return comparisonOutput{pack.Pack(to.Weights), to.Gain, pack.Pack(to.LogRates), problem.Pairs.Count(), objective}, err
}

func (c *comparing) measureAgreement(ctx context.Context, t *training) ([]sibling.Agreement, error) {
	byGame, wide := make([]sibling.Agreement, len(c.heldOut)), c.search
	wide.Window, wide.KeepOutside = 0, false
	return byGame, eachGame(ctx, c, agreementUnits, wide, t, c.heldOut, wide.Measure, func(i int, a sibling.Agreement) error {
		byGame[i] = a
		return nil
	})
}

// eachGame searches games on all the workers, some to a unit, and hands on what each gives.
func eachGame[Out any](ctx context.Context, c *comparing, kind searchKind[Out], s sibling.Search, searcher *training, games []dataset.Game,
	search func(context.Context, eval.Evaluator, game.Record) (Out, error), use func(int, Out) error,
) error {
	var jobs []job
	for first, size := 0, c.gamesPerUnit(0, 0); first < len(games); first += size {
		from, chunk := first, games[first:min(len(games), first+size)]
		in := c.leavesInput(searcher, chunk)
		in.Search = s
		jobs = append(jobs, unitJob(c.run, kind, in, float64(len(chunk)), func(ctx context.Context) (all []Out, err error) {
			all = make([]Out, len(chunk))
			for i, evaluator := 0, searcher.evaluator(); i < len(chunk) && err == nil; i++ {
				all[i], err = search(ctx, evaluator, chunk[i].Record)
			}
			return all, err
		}, func(all []Out) (err error) {
			for i := 0; i < len(all) && err == nil; i++ {
				err = use(from+i, all[i])
			}
			return err
		}))
	}
	return runJobs(ctx, c.workers, jobs, c.task)
}
