package experiments

import (
	"cmp"
	"context"
	"slices"
	"sync/atomic"

	"github.com/evallab/evallab/eval"
	"github.com/evallab/evallab/internal/progress"
	"github.com/evallab/evallab/tdmc"
)

const (
	// episodesPerUnit bounds the work that an interruption can cost.
	episodesPerUnit = 200
	// calibrationEpisodes is how many of its latest episodes a stone-difference
	// model's sigmoid is fitted to.
	calibrationEpisodes = 1000
)

func (m *model) rolloutsPerLabel() int {
	if m.settings.NeedsRollouts() {
		return m.settings.Rollouts
	}
	return 0
}

// episodeWork weighs an episode in rollouts a position, for the time left.
func (m *model) episodeWork() float64 {
	const learning, greedyMove = 10, 100
	return float64(m.rolloutsPerLabel()) + learning + greedyMove*(1-m.settings.Epsilon)
}

func (r *run) trainOnline(ctx context.Context, models []*model) error {
	var jobs []job
	var unfinished atomic.Int64
	// Trainings are serial, so the last few share the idle workers for their rollouts.
	workers := func() int { return max(1, r.workers/int(unfinished.Load())) }
	for _, m := range models {
		for repeat := range r.repeats {
			jobs = append(jobs, r.trainingJob(m, repeat, float64(m.episodes)*m.episodeWork(), func(ctx context.Context, task *progress.Task) (*training, error) {
				defer unfinished.Add(-1)
				checkpoints, err := r.trainOne(ctx, m, r.seedOf(repeat), task, workers)
				if err != nil {
					return nil, err
				}
				return newTraining(checkpoints...)
			}))
		}
	}
	unfinished.Store(int64(len(jobs)))
	slices.SortStableFunc(jobs, func(a, b job) int { return cmp.Compare(b.work, a.work) })
	return r.step(ctx, "training", jobs)
}

func (r *run) trainOne(ctx context.Context, m *model, seed uint64, task *progress.Task, workers func() int) ([]checkpoint, error) {
	l := learning{
		run: r, model: m, task: task, workers: workers,
		trainer: tdmc.Trainer{Game: r.game, Model: tdmc.NewModel(r.game, m.features, m.settings), Settings: m.settings},
	}
	l.trainer.Settings.Seed = seed
	var checkpoints []checkpoint
	for i := 1; i <= m.checkpoints; i++ {
		target := int(int64(m.episodes) * int64(i) / int64(m.checkpoints))
		if target == l.done {
			continue
		}
		for l.done < target {
			if err := l.advance(ctx, min(target, l.done+episodesPerUnit)); err != nil {
				return nil, err
			}
		}
		checkpoints = append(checkpoints, newCheckpoint(target, l.trainer.Model))
	}
	return checkpoints, nil
}

// learning is a training under way.
type learning struct {
	run     *run
	model   *model
	task    *progress.Task
	workers func() int

	trainer tdmc.Trainer
	done    int            // episodes
	recent  []tdmc.Episode // for calibration
}

// advance takes the model to a number of episodes, by one unit.
func (l *learning) advance(ctx context.Context, to int) error {
	in := l.model.trainingInput(l.run.game, l.trainer.Settings.Seed, l.done, to)
	out, reused, err := trainingUnits.Do(l.run.store, in, func() (trainingOutput, error) { return l.compute(ctx, to) })
	if err == nil && reused {
		l.task.Skip(float64(to-l.done) * l.model.episodeWork())
		err = l.restore(out)
	}
	l.done = to
	return err
}

func (l *learning) compute(ctx context.Context, to int) (out trainingOutput, err error) {
	calibrated := l.trainer.Model.Target == eval.StoneDiff
	for number := l.done; number < to; number++ {
		l.trainer.Workers = l.workers()
		episode, err := l.trainer.Learn(ctx, number)
		if err != nil {
			return out, err
		}
		if calibrated {
			l.remember(episode)
			line := l.run.game.FormatLine(episode.Record)
			out.Episodes = append(out.Episodes, labelledGame{Line: line, WinRates: episode.WinRates, StoneDiffs: episode.StoneDiffs})
		}
		l.task.Add(l.model.episodeWork())
	}
	if calibrated {
		tdmc.Calibrate(l.trainer.Model, l.recent)
	}
	file, err := l.trainer.Model.Encode()
	out.Model = string(file)
	return out, err
}

func (l *learning) restore(out trainingOutput) (err error) {
	for _, stored := range out.Episodes {
		record, err := l.run.game.ParseLine(stored.Line)
		if err != nil {
			return err
		}
		l.remember(tdmc.Episode{Record: record, WinRates: stored.WinRates, StoneDiffs: stored.StoneDiffs})
	}
	l.trainer.Model, err = eval.Decode([]byte(out.Model), l.run.game)
	return err
}

func (l *learning) remember(e tdmc.Episode) {
	l.recent = append(l.recent, e)
	l.recent = l.recent[max(0, len(l.recent)-calibrationEpisodes):]
}
