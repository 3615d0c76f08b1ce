package learn

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strings"
	"sync/atomic"

	"github.com/evallab/evallab/experiments/internal/data"
	"github.com/evallab/evallab/experiments/internal/section"
	"github.com/evallab/evallab/experiments/internal/work"
	"github.com/evallab/evallab/internal/console/progress"
	"github.com/evallab/evallab/internal/input/config"
	"github.com/evallab/evallab/internal/report"
)

// Wave is records and models that need only what came before them. Models learn
// from records and teachers, and records are played by models.
type Wave struct {
	records []*data.Records
	models  []*Model
}

// Order links the models, now that the records are read, and sorts both into waves.
func Order(models []*Model, s *data.Scope) (waves []Wave) {
	waiting, records := map[Ref]bool{}, s.Records
	for _, r := range records {
		waiting[r] = true
	}
	for _, m := range models {
		waiting[m] = true
		if linker, ok := m.Learner.(Linker); ok {
			linker.Link(m.table, s)
		}
	}
	for len(waiting) > 0 {
		var w Wave
		w.records, records = takeReady(records, (*data.Records).Needs, waiting)
		w.models, models = takeReady(models, func(m *Model) []Ref { return m.Learner.Needs() }, waiting)
		if len(w.records)+len(w.models) == 0 {
			names := slices.Concat(config.NamesOf(models), config.NamesOf(records))
			models[0].table.Fail("", "models and records need each other in a circle, among: %s", strings.Join(names, ", "))
			return nil
		}
		waves = append(waves, w)
	}
	return waves
}

func takeReady[T Ref](items []T, needs func(T) []Ref, waiting map[Ref]bool) (ready, rest []T) {
	for _, item := range items {
		if slices.ContainsFunc(needs(item), func(r Ref) bool { return waiting[r] }) {
			rest = append(rest, item)
		} else {
			ready = append(ready, item)
		}
	}
	for _, item := range ready {
		delete(waiting, item)
	}
	return ready, rest
}

// Results holds some models as each repeat trained them.
type Results struct {
	section.Seeds
	Models  []*Model
	trained map[Ref][]Trained
}

// Of returns the repeats of a model.
func (r Results) Of(m *Model) []Trained { return r.trained[m] }

// Final implements [data.Models].
func (r Results) Final(m data.Model, repeat int) *work.Model {
	if r.trained[m] == nil {
		return nil
	}
	return r.trained[m][repeat].Model
}

// Only returns the results with other Models.
func (r Results) Only(models []*Model) Results {
	r.Models = models
	return r
}

// OfKind keeps the models of one kind.
func (r Results) OfKind(k *Kind) Results {
	return r.Only(config.Filter(r.Models, func(m *Model) bool { return m.Kind == k }))
}

// Logs returns the log of each repeat, to the learner that wrote them.
func Logs[Log any](r Results, m *Model) (logs []Log) {
	for _, t := range r.Of(m) {
		logs = append(logs, t.Log.(Log))
	}
	return logs
}

// Train makes the records and the models of some waves, and returns both.
func Train(ctx context.Context, runner *work.Runner, kinds []*Kind, models []*Model, waves []Wave) (Results, data.Env, error) {
	r := Results{runner.Seeds, models, map[Ref][]Trained{}}
	env := data.Env{Runner: runner, Models: r, Datasets: data.Datasets{}}
	for _, w := range waves {
		for _, records := range w.records {
			if err := env.Make(ctx, records); err != nil {
				return r, env, err
			}
		}
		for _, k := range kinds {
			if err := r.Only(w.models).OfKind(k).train(ctx, env, k); err != nil {
				return r, env, err
			}
		}
	}
	return r, env, nil
}

func (r Results) train(ctx context.Context, env data.Env, k *Kind) error {
	if k.Prepare != nil {
		if err := k.Prepare(ctx, env, r.Models); err != nil {
			return err
		}
	}
	var jobs []work.Job
	var unfinished atomic.Int64
	freeCores := func() int { return max(1, env.Cores/int(unfinished.Load())) }
	for _, m := range r.Models {
		repeats := make([]Trained, r.Repeats)
		r.trained[m] = repeats
		_, cost := m.Learner.Describe()
		for repeat := range repeats {
			jobs = append(jobs, work.Job{Work: cost.Work, Do: func(ctx context.Context, meter progress.Meter) (err error) {
				defer unfinished.Add(-1)
				repeats[repeat], err = m.Learner.Train(ctx, &Env{env, m, meter, freeCores}, repeat)
				return err
			}}.About("model %s, seed %d", m, r.Seed(repeat)))
		}
	}
	unfinished.Store(int64(len(jobs)))
	switch {
	case k.Step == "":
		return env.RunJobs(ctx, 1, jobs, progress.Silent{})
	case k.Wide:
		return env.Step(ctx, k.Step, env.WideWidth, jobs)
	default:
		slices.SortStableFunc(jobs, func(a, b work.Job) int { return cmp.Compare(b.Work, a.Work) }) // so that no long one starts last
		return env.Step(ctx, k.Step, env.Width, jobs)
	}
}

// ModelsFolder is where the first repeat's models go in a run's folder. The others' have a folder for each seed in it.
const ModelsFolder = "models/"

// Files returns the file of each model that the run made.
func (r Results) Files() (files []report.File) {
	for _, m := range config.Filter(r.Models, func(m *Model) bool { return m.Loaded == nil || m.Parameters != nil }) {
		for repeat, t := range r.Of(m) {
			folder := ModelsFolder
			if repeat > 0 {
				folder += fmt.Sprintf("seed-%d/", r.Seed(repeat))
			}
			files = append(files, report.File{Path: folder + m.FileName() + ".model", Render: func() ([]byte, error) {
				file := t.Unpack()
				file.Search = m.Search
				return file.Encode()
			}})
		}
	}
	return files
}
