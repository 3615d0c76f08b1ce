package learn

import (
	"cmp"
	"context"
	"slices"
	"sync/atomic"

	"github.com/evallab/evallab/experiments/internal/data"
	"github.com/evallab/evallab/experiments/internal/work"
	"github.com/evallab/evallab/internal/console/progress"
	"github.com/evallab/evallab/internal/input/config"
)

// Trainer makes records, test positions and models, each once it has what it needs.
type Trainer struct {
	Kinds  []*Kind
	Models []*Model
	Sets   []*data.Positions
	Waves  []Wave
}

// Train does so for a runner's seeds. If the runner is an interim one, it returns all that it
// finds, and an error that [work.Unfinished] knows if that is not everything.
func (t Trainer) Train(ctx context.Context, runner *work.Runner) (Results, data.Env, error) {
	r := newResults(runner.Seeds, t.Models)
	env := data.Env{Runner: runner, Models: r, Datasets: data.Datasets{}, TestSets: data.TestSets{}}
	// Test positions come as early as they can, so that an interim report has errors.
	label := func() error {
		return env.Label(ctx, config.Filter(t.Sets, func(set *data.Positions) bool { return env.TestSets[set] == nil && r.Has(env, set.Needs()...) }))
	}
	var steps []func() error
	for _, w := range t.Waves {
		for _, records := range w.records {
			steps = append(steps, func() error {
				if !r.Has(env, records.Needs()...) {
					return nil
				}
				return env.Make(ctx, records)
			})
		}
		steps = append(steps, label)
		for _, k := range t.Kinds {
			steps = append(steps, func() error {
				ready := config.Filter(w.models, func(m *Model) bool { return r.Has(env, m.Learner.Needs()...) })
				return r.Only(ready).OfKind(k).train(ctx, env, k)
			})
		}
	}
	var unfinished error
	for _, step := range append(steps, label) {
		if err := step(); work.Unfinished(err) {
			unfinished = err
		} else if err != nil {
			return r, env, err
		}
	}
	return r, env, unfinished
}

func (r Results) train(ctx context.Context, env data.Env, k *Kind) error {
	if k.Prepare != nil {
		if err := work.UnlessUnfinished(k.Prepare(ctx, env, r.Models)); err != nil {
			return err
		}
	}
	// On a cluster, the tasks of a wide kind hold one fit each, whatever its size.
	wide := func(m *Model) bool { return m.Wide() || k.Wide && env.ClusterCores() > 0 }
	narrowErr := r.Only(config.Filter(r.Models, func(m *Model) bool { return !wide(m) })).trainAll(ctx, env, k.Step, false)
	if work.UnlessUnfinished(narrowErr) != nil {
		return narrowErr
	}
	return cmp.Or(r.Only(config.Filter(r.Models, wide)).trainAll(ctx, env, k.Step, true), narrowErr)
}

func (r Results) trainAll(ctx context.Context, env data.Env, step string, wide bool) error {
	var jobs []work.Job
	var unfinished atomic.Int64
	freeCores := func() int {
		if wide {
			return env.Cores
		}
		return max(1, env.Cores/int(unfinished.Load()))
	}
	for _, m := range r.Models {
		r.trained[m] = make([]Trained, r.Repeats)
	}
	// A repeat at a time, so that an interim report can compare all models.
	for repeat := range r.Repeats {
		for _, m := range r.Models {
			_, cost := m.Learner.Describe()
			slot := &r.trained[m][repeat]
			jobs = append(jobs, work.Job{Work: cost.Work, Do: func(ctx context.Context, meter progress.Meter) error {
				defer unfinished.Add(-1)
				trained, err := m.Learner.Train(ctx, &Env{env, m, meter, freeCores}, repeat)
				if err == nil || trained.Partial != "" {
					*slot = trained
				}
				return err
			}}.About("model %s, seed %d", m, r.Seed(repeat)))
		}
	}
	unfinished.Store(int64(len(jobs)))
	switch {
	case step == "":
		return env.RunJobs(ctx, 1, jobs, progress.Silent{})
	case wide:
		return env.Step(ctx, step, env.WideWidth, jobs)
	default:
		slices.SortStableFunc(jobs, func(a, b work.Job) int { return cmp.Compare(b.Work, a.Work) }) // so that no long one starts last
		return env.Step(ctx, step, env.Width, jobs)
	}
}
