package experiments

import (
	"cmp"
	"context"
	"slices"
	"sync/atomic"

	"github.com/evallab/evallab/eval"
	"github.com/evallab/evallab/internal/console/progress"
	"github.com/evallab/evallab/internal/storage/store"
	"github.com/evallab/evallab/tdmc"
)

const (
	// episodesPerUnit is how finely a longer training can go on from a shorter one.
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
			work := float64(m.episodes) * m.episodeWork()
			jobs = append(jobs, r.trainingJob(m, repeat, work, func(ctx context.Context, meter progress.Meter) (*training, error) {
				defer unfinished.Add(-1)
				w := r.workshop(suppliesOf(), meter, work)
				w.workers = workers
				checkpoints, err := onlineErrand.run(ctx, r, w, onlineInput{m.trainingInput(r.game, r.seedOf(repeat)), m.episodes, m.checkpoints})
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

// onlineInput asks for a whole training, which is a chain of units.
type onlineInput struct {
	trainingInput

	Episodes    int `json:"episodes"`
	Checkpoints int `json:"checkpoints"`
}

var onlineErrand = errand[onlineInput, []checkpoint]{name: trainingUnits.Name, do: trainOne}

func trainOne(ctx context.Context, w *workshop, in onlineInput) (checkpoints []checkpoint, err error) {
	features, err := in.build(w.game)
	if err != nil {
		return nil, err
	}
	l := learning{trainer: tdmc.Trainer{Game: w.game, Model: tdmc.NewModel(w.game, features, in.settings()), Settings: in.settings()}}
	advance := unitErrand(trainingUnits, l.compute)
	for i, unit := 1, in.trainingInput; i <= in.Checkpoints; i++ {
		target := int(int64(in.Episodes) * int64(i) / int64(in.Checkpoints))
		if target == unit.To {
			continue
		}
		for unit.To < target {
			unit.From, unit.To = unit.To, min(target, unit.To+episodesPerUnit)
			out, err := advance.do(ctx, w.part(float64(unit.To-unit.From)/float64(in.Episodes)), unit)
			if err == nil && l.computed < unit.To {
				err = l.restore(out)
			}
			if err != nil {
				return nil, err
			}
		}
		checkpoints = append(checkpoints, newCheckpoint(target, l.trainer.Model))
	}
	return checkpoints, nil
}

// learning is a training under way.
type learning struct {
	trainer tdmc.Trainer
	// computed is where the last unit ended that was not found stored.
	computed int
	recent   []tdmc.Episode // for calibration
}

// trainingDraft is a unit's output after some of its episodes.
type trainingDraft struct {
	trainingOutput

	Done int `json:"done"`
}

func (l *learning) compute(ctx context.Context, w *workshop, d *store.Checkpoint, in trainingInput) (_ trainingOutput, err error) {
	draft, resumed := store.Resume[trainingDraft](d)
	if resumed {
		w.meter.Skip(float64(draft.Done) / float64(in.To-in.From))
		err = l.restore(draft.trainingOutput)
	}
	encode := func() error {
		file, err := l.trainer.Model.Encode()
		draft.Model = string(file)
		return err
	}
	calibrated := l.trainer.Model.Target == eval.StoneDiff
	for err == nil && in.From+draft.Done < in.To {
		l.trainer.Workers = w.workers()
		episode, failure := l.trainer.Learn(ctx, in.From+draft.Done)
		if failure != nil {
			return trainingOutput{}, failure
		}
		if draft.Done++; calibrated {
			l.remember(episode)
			draft.Episodes = append(draft.Episodes, labelledGame{Line: w.game.FormatLine(episode.Record), WinRates: episode.WinRates, StoneDiffs: episode.StoneDiffs})
		}
		if w.meter.Add(1 / float64(in.To-in.From)); d.Due() {
			if err = encode(); err == nil {
				err = store.Keep(d, func() trainingDraft { return draft })
			}
		}
	}
	if err != nil {
		return trainingOutput{}, err
	}
	if l.computed = in.To; calibrated {
		tdmc.Calibrate(l.trainer.Model, l.recent)
	}
	err = encode()
	return draft.trainingOutput, err
}

func (l *learning) restore(out trainingOutput) (err error) {
	for _, stored := range out.Episodes {
		record, err := l.trainer.Game.ParseLine(stored.Line)
		if err != nil {
			return err
		}
		l.remember(tdmc.Episode{Record: record, WinRates: stored.WinRates, StoneDiffs: stored.StoneDiffs})
	}
	l.trainer.Model, err = eval.Decode([]byte(out.Model), l.trainer.Game)
	return err
}

func (l *learning) remember(e tdmc.Episode) {
	l.recent = append(l.recent, e)
	l.recent = l.recent[max(0, len(l.recent)-calibrationEpisodes):]
}
