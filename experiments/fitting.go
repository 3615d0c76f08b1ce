package experiments

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/evallab/evallab/eval"
	"github.com/evallab/evallab/internal/console/progress"
	"github.com/evallab/evallab/internal/fit"
	"github.com/evallab/evallab/internal/fit/dataset"
	"github.com/evallab/evallab/internal/storage/pack"
	"github.com/evallab/evallab/internal/storage/store"
)

// fitting is one repeat of a model being fitted to records.
type fitting struct {
	*run
	model  *model
	repeat int
	meter  progress.Meter
	// work is what labelling all the games reports, and what fitting them once does.
	work   float64
	linear fit.Linear
}

func (r *run) fitJob(m *model, repeat int) job {
	b, work := m.batch, float64(len(r.gathered[m.batch.labelling.records][repeat].games))
	parts := b.rounds
	for _, labelled := range []bool{b.labelling.costly(), b.labelling.selfTaught()} {
		if labelled {
			parts++
		}
	}
	return r.trainingJob(m, repeat, work*float64(parts), func(ctx context.Context, meter progress.Meter) (*training, error) {
		return (&fitting{run: r, model: m, repeat: repeat, meter: meter, work: work}).fit(ctx)
	})
}

func (f *fitting) fit(ctx context.Context) (*training, error) {
	b := f.model.batch
	games, err := f.labelledGames(ctx, b.labelling, f.repeat, f.meter, f.work)
	if err != nil {
		return nil, err
	}
	returns := dataset.Returns{Target: f.model.target(), Gamma: f.model.settings.Gamma, Lambda: f.model.settings.Lambda}
	if !slices.ContainsFunc(games, func(g dataset.Game) bool { return g.Part == dataset.Training && g.Of(returns.Target).Any() }) {
		return nil, fmt.Errorf("no training game of %s has a label: it has too few games, or none that is finished", b.labelling.records)
	}
	var histories []fit.History
	for range b.rounds {
		examples := games
		if returns.Gamma > 0 {
			if examples, err = returns.Apply(ctx, games, f.workers); err != nil {
				return nil, err
			}
		}
		fitOnce := f.fitLinear
		if b.Hidden > 0 {
			fitOnce = f.fitPerceptron
		} else if f.model.network != nil {
			fitOnce = f.fitNetwork
		}
		returns.Model = &eval.Model{
			Game: f.game.Name(), Features: f.model.features, Target: returns.Target, Hidden: b.Hidden,
			Sigmoids: slices.Repeat([]eval.Sigmoid{{Slope: 1}}, f.model.features.Spec().StageCount()),
		}
		if histories, err = fitOnce(ctx, examples, returns.Model); err != nil {
			return nil, err
		}
	}
	if returns.Target == eval.StoneDiff {
		fit.Calibrate(returns.Model, games)
	}
	t, err := newTraining(newCheckpoint(0, returns.Model))
	t.histories = histories
	return t, err
}

// fitLinear goes from the last stage to the first, so that each can teach the one before.
// If none does, a cluster fits them side by side.
func (f *fitting) fitLinear(ctx context.Context, games []dataset.Game, m *eval.Model) ([]fit.History, error) {
	m.Weights = make([]float64, m.Features.Size())
	histories, size := make([]fit.History, len(m.Sigmoids)), eval.StageSize(m.Features)
	in, work, width := f.input(games, m), f.work/float64(len(histories)), f.width
	selfTaught := f.model.batch.labelling.selfTaught()
	if selfTaught || f.cluster == nil {
		width = 1
	}
	var jobs []job
	for stage := range slices.Backward(histories) {
		jobs = append(jobs, job{work, func(ctx context.Context, _ progress.Meter) error {
			in := in
			if selfTaught && stage+1 < len(histories) {
				// A search that ends within this stage uses the next one's weights.
				copy(m.Weights[stage*size:], m.Weights[(stage+1)*size:][:size])
				if err := f.teach(ctx, games, m, stage, f.work/float64(len(histories)-1)); err != nil {
					return err
				}
				in = f.input(games, m)
			}
			in.Stage = stage
			result, err := f.unit(ctx, in, games, work)
			if err != nil {
				return fmt.Errorf("stage %d: %w", stage+1, err)
			}
			copy(m.Weights[stage*size:], result.Weights)
			histories[stage] = result.History
			return nil
		}})
	}
	return histories, f.runJobs(ctx, width, jobs, f.meter)
}

func (f *fitting) input(games []dataset.Game, m *eval.Model) fitInput {
	return fitInput{featuresInput: f.model.featuresInput(f.game), Games: dataset.LabelledChecksum(games, m.Target), Settings: f.model.batch.Settings}
}

// teach relabels the positions of one stage by searches with a model.
func (f *fitting) teach(ctx context.Context, games []dataset.Game, m *eval.Model, stage int, work float64) error {
	teacher, err := newTraining(newCheckpoint(0, m))
	if err != nil {
		return err
	}
	l := f.model.batch.labelling
	in := labelsInput{Depth: l.depth, Stage: stage + 1, ExactFrom: l.solveEmpties}
	return f.runJobs(ctx, f.width, f.labelJobs(games, in, teacher, work, relabel(games)), f.meter)
}

func (f *fitting) fitPerceptron(ctx context.Context, games []dataset.Game, m *eval.Model) ([]fit.History, error) {
	in := f.input(games, m)
	in.Settings.Seed = f.seedOf(f.repeat)
	result, err := f.unit(ctx, in, games, f.work)
	m.Weights = result.Weights
	return []fit.History{result.History}, err
}

func (f *fitting) fitNetwork(ctx context.Context, games []dataset.Game, m *eval.Model) ([]fit.History, error) {
	s := f.model.batch.network
	s.Seed = f.seedOf(f.repeat)
	*m = *fit.NewNetwork(f.game, m.Features, *f.model.network, m.Target, s.Seed)
	start, err := newTraining(newCheckpoint(0, m))
	if err != nil {
		return nil, err
	}
	history, err := f.trainNetwork(ctx, start, m, games, s, nil, f.meter, f.work)
	return []fit.History{history}, err
}

// trainNetwork trains start further, and gives the weights to m. The clock may be nil.
func (r *run) trainNetwork(ctx context.Context, start *training, m *eval.Model, games []dataset.Game, s fit.NetworkSettings,
	clock *coreClock, meter progress.Meter, work float64,
) (history fit.History, err error) {
	in := networkInput{Game: r.game.Name(), Start: start.checksum, Games: dataset.WholeChecksum(games), Settings: s}
	err = networkErrand.clockedJob(r, clock, in, suppliesOf(start).withGames(in.Games, games), work, func(out fitOutput) (err error) {
		history = out.History
		m.Weights, err = out.Weights.Unpack()
		return err
	}).do(ctx, meter)
	return history, err
}

func (f *fitting) unit(ctx context.Context, in fitInput, games []dataset.Game, work float64) (fit.Result, error) {
	w := f.workshop(suppliesOf().withGames(in.Games, games), f.meter, work)
	w.linear = &f.linear
	out, err := fitErrand.run(ctx, f.run, w, in)
	if err != nil {
		return fit.Result{}, err
	}
	weights, err := out.Weights.Unpack()
	return fit.Result{Weights: weights, History: out.History}, err
}

var fitErrand = unitErrand(fitUnits, computeFit).widened()

func computeFit(ctx context.Context, w *workshop, d *store.Checkpoint, in fitInput) (_ fitOutput, err error) {
	features, noFeatures := in.build(w.game)
	games, noGames := w.supplies.games.get(in.Games)
	if err := errors.Join(noFeatures, noGames); err != nil {
		return fitOutput{}, err
	}
	var result fit.Result
	if p := (fit.Problem{Features: features, Games: games, Settings: in.Settings, Workers: w.workers(), Checkpoint: d}); p.Hidden == 0 {
		result, err = cmp.Or(w.linear, new(fit.Linear)).Stage(ctx, p, in.Stage)
	} else {
		result, err = fit.Perceptron(ctx, p, func() { w.meter.Add(1 / float64(p.Passes)) })
		w.meter.Skip(1)
	}
	return fitOutput{pack.Pack(result.Weights), result.History}, err
}
