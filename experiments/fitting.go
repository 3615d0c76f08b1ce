package experiments

import (
	"context"
	"fmt"
	"slices"

	"github.com/evallab/evallab/eval"
	"github.com/evallab/evallab/internal/dataset"
	"github.com/evallab/evallab/internal/fit"
	"github.com/evallab/evallab/internal/pack"
	"github.com/evallab/evallab/internal/progress"
)

// fitting is one repeat of a model being fitted to records.
type fitting struct {
	*run
	model  *model
	repeat int
	task   *progress.Task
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
	return r.trainingJob(m, repeat, work*float64(parts), func(ctx context.Context, task *progress.Task) (*training, error) {
		return (&fitting{run: r, model: m, repeat: repeat, task: task, work: work}).fit(ctx)
	})
}

func (f *fitting) fit(ctx context.Context) (*training, error) {
	b := f.model.batch
	games, err := f.labelledGames(ctx, b.labelling, f.repeat, f.task, f.work)
	if err != nil {
		return nil, err
	}
	returns := dataset.Returns{Target: f.model.target(), Gamma: f.model.settings.Gamma, Lambda: f.model.settings.Lambda}
	if !slices.ContainsFunc(games, func(g dataset.Game) bool { return g.Part == dataset.Training && g.Of(returns.Target).Any() }) {
		return nil, fmt.Errorf("no training game of %s has a label: it has too few games, or none that is finished", b.labelling.records)
	}
	var histories []fit.History
	for range b.rounds {
		problem := fit.Problem{Features: f.model.features, Games: games, Settings: b.Settings, Workers: f.workers}
		if returns.Gamma > 0 {
			if problem.Games, err = returns.Apply(ctx, games, f.workers); err != nil {
				return nil, err
			}
		}
		fitOnce := f.fitLinear
		if b.Hidden > 0 {
			fitOnce = f.fitPerceptron
		}
		returns.Model = &eval.Model{
			Game: f.game.Name(), Features: f.model.features, Target: returns.Target, Hidden: b.Hidden,
			Sigmoids: slices.Repeat([]eval.Sigmoid{{Slope: 1}}, f.model.features.Spec().StageCount()),
		}
		if histories, err = fitOnce(ctx, problem, returns.Model); err != nil {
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
func (f *fitting) fitLinear(ctx context.Context, p fit.Problem, m *eval.Model) ([]fit.History, error) {
	m.Weights = make([]float64, p.Features.Size())
	histories, size := make([]fit.History, len(m.Sigmoids)), eval.StageSize(p.Features)
	checksum, work := dataset.LabelledChecksum(p.Games, m.Target), f.work/float64(len(histories))
	for stage := range slices.Backward(histories) {
		if f.model.batch.labelling.selfTaught() && stage+1 < len(histories) {
			// A search that ends within this stage uses the next one's weights.
			copy(m.Weights[stage*size:], m.Weights[(stage+1)*size:][:size])
			if err := f.teach(ctx, p.Games, m, stage, f.work/float64(len(histories)-1)); err != nil {
				return nil, err
			}
			checksum = dataset.LabelledChecksum(p.Games, m.Target)
		}
		result, err := f.unit(ctx, p, checksum, stage, work, func(ctx context.Context) (fit.Result, error) {
			defer f.task.Add(work)
			return f.linear.Stage(ctx, p, stage)
		})
		if err != nil {
			return nil, fmt.Errorf("stage %d: %w", stage+1, err)
		}
		copy(m.Weights[stage*size:], result.Weights)
		histories[stage] = result.History
	}
	return histories, nil
}

// teach relabels the positions of one stage by searches with a model.
func (f *fitting) teach(ctx context.Context, games []dataset.Game, m *eval.Model, stage int, work float64) error {
	teacher, err := newTraining(newCheckpoint(0, m))
	if err != nil {
		return err
	}
	l := f.model.batch.labelling
	in := labelsInput{Depth: l.depth, Stage: stage + 1, ExactFrom: l.solveEmpties}
	return runJobs(ctx, f.workers, f.labelJobs(games, in, teacher, work, relabel(games)), f.task)
}

func (f *fitting) fitPerceptron(ctx context.Context, p fit.Problem, m *eval.Model) ([]fit.History, error) {
	p.Seed = f.seedOf(f.repeat)
	result, err := f.unit(ctx, p, dataset.LabelledChecksum(p.Games, m.Target), 0, f.work, func(ctx context.Context) (fit.Result, error) {
		eachPass := f.work / float64(p.Passes)
		result, err := fit.Perceptron(ctx, p, func() { f.task.Add(eachPass) })
		f.task.Skip(eachPass * float64(p.Passes+1-len(result.Curve)))
		return result, err
	})
	m.Weights = result.Weights
	return []fit.History{result.History}, err
}

// unit returns a stored fit, or else makes one by compute, which reports its own work.
func (f *fitting) unit(ctx context.Context, p fit.Problem, games string, stage int, work float64,
	compute func(context.Context) (fit.Result, error),
) (fit.Result, error) {
	in := fitInput{featuresInput: f.model.featuresInput(f.game), Games: games, Settings: p.Settings, Stage: stage}
	out, reused, err := fitUnits.Do(f.store, in, func() (fitOutput, error) {
		result, err := compute(ctx)
		return fitOutput{pack.Pack(result.Weights), result.History}, err
	})
	if err != nil {
		return fit.Result{}, err
	}
	if reused {
		f.task.Skip(work)
	}
	weights, err := out.Weights.Unpack()
	return fit.Result{Weights: weights, History: out.History}, err
}
