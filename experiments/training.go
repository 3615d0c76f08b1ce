package experiments

import (
	"context"
	"fmt"
	"slices"
	"sync"

	"github.com/evallab/evallab/eval"
	"github.com/evallab/evallab/game"
	"github.com/evallab/evallab/internal/console/progress"
	"github.com/evallab/evallab/internal/fit"
	"github.com/evallab/evallab/internal/search"
	"github.com/evallab/evallab/internal/storage"
	"github.com/evallab/evallab/internal/storage/pack"
)

// training is one repeat of a model.
type training struct {
	// checkpoints ends with the finished model.
	checkpoints []checkpoint
	checksum    string
	// histories has an entry for each fit of a batch learner's last round.
	histories []fit.History
	// path holds a tuned model's numbers at the start and after each iteration.
	path [][]float64
	// iterations starts with the model before any, if it learned from siblings.
	iterations []iteration
	// generations holds those of a ladder, without their networks.
	generations []generation
	// evaluators compiles the finished model when it is first needed.
	evaluators func() func() eval.Evaluator
}

func newTraining(checkpoints ...checkpoint) (*training, error) {
	t := &training{checkpoints: checkpoints}
	t.evaluators = sync.OnceValue(func() func() eval.Evaluator { return t.final().Evaluators() })
	file, err := t.final().Encode()
	t.checksum = storage.Checksum(file)
	return t, err
}

// inPlay wraps a model that only needs to play.
func inPlay(m *eval.Model) *training {
	return &training{checkpoints: []checkpoint{{weightless: *m}}, evaluators: sync.OnceValue(m.Evaluators)}
}

// final returns a new copy of the finished model.
func (t *training) final() *eval.Model { return t.checkpoints[len(t.checkpoints)-1].model() }

func (t *training) evaluator() eval.Evaluator { return t.evaluators()() }

func (t *training) weightless() *eval.Model { return &t.checkpoints[len(t.checkpoints)-1].weightless }

func (t *training) guide(wantsPolicy bool) *search.Guide {
	return search.NewGuide(t.weightless(), t.evaluator(), wantsPolicy)
}

// winRate returns the finished model's prediction, for one goroutine.
func (t *training) winRate() func(game.Position) float64 {
	m, evaluator := t.weightless(), t.evaluator()
	return func(p game.Position) float64 { return m.WinRate(p, evaluator.Evaluate(p)) }
}

// checkpoint keeps its weights packed, since a run may hold hundreds of large models.
type checkpoint struct {
	episodes   int
	weightless eval.Model
	weights    pack.Weights
}

func newCheckpoint(episodes int, m *eval.Model) checkpoint {
	c := checkpoint{episodes, *m, pack.Pack(m.Weights)}
	c.weightless.Weights, c.weightless.Sigmoids = nil, slices.Clone(m.Sigmoids)
	return c
}

func (c checkpoint) model() *eval.Model {
	m := c.weightless
	m.Weights, _ = c.weights.Unpack() // which fails only on what Pack did not make
	return &m
}

func (r *run) train(ctx context.Context, models []*model) error {
	var online []*model
	var fits, tunings, comparisons, ladders []job
	for _, m := range models {
		r.trained[m] = make([]*training, r.repeats)
		switch {
		case m.loaded != nil:
			ready, err := newTraining(newCheckpoint(0, m.loaded))
			if err != nil {
				return err
			}
			r.trained[m] = slices.Repeat([]*training{ready}, r.repeats)
		case m.batch != nil:
			for repeat := range r.repeats {
				fits = append(fits, r.fitJob(m, repeat))
			}
		case m.comparison != nil:
			for repeat := range r.repeats {
				comparisons = append(comparisons, r.siblingJob(m, repeat))
			}
		case m.climb != nil:
			for repeat := range r.repeats {
				ladders = append(ladders, r.ladderJob(m, repeat))
			}
		case m.tuning != nil:
			for repeat := range r.repeats {
				tunings = append(tunings, r.tuningJob(m, repeat))
			}
		default:
			online = append(online, m)
		}
	}
	if err := r.trainOnline(ctx, online); err != nil {
		return err
	}
	if err := r.step(ctx, "tuning", tunings); err != nil {
		return err
	}
	if err := r.stepOn(ctx, r.fitWidth, "fitting", fits); err != nil {
		return err
	}
	if err := r.stepOn(ctx, r.fitWidth, "ladders", ladders); err != nil {
		return err
	}
	return r.stepOn(ctx, r.fitWidth, "comparing siblings", comparisons)
}

func (r *run) trainingJob(m *model, repeat int, work float64, train func(context.Context, progress.Meter) (*training, error)) job {
	return job{work, func(ctx context.Context, meter progress.Meter) (err error) {
		if r.trained[m][repeat], err = train(ctx, meter); err != nil {
			return fmt.Errorf("model %s, seed %d: %w", m, r.seedOf(repeat), err)
		}
		return nil
	}}
}
