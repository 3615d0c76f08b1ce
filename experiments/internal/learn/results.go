package learn

import (
	"context"
	"fmt"
	"io"
	"slices"

	"github.com/evallab/evallab/experiments/internal/data"
	"github.com/evallab/evallab/experiments/internal/section"
	"github.com/evallab/evallab/experiments/internal/work"
	"github.com/evallab/evallab/internal/console/progress"
	"github.com/evallab/evallab/internal/fit/dataset"
	"github.com/evallab/evallab/internal/input/config"
	"github.com/evallab/evallab/internal/report"
	"github.com/evallab/evallab/internal/storage/runfolder"
)

// Results holds some models as each repeat trained them.
type Results struct {
	section.Seeds
	Models  []*Model
	trained map[Ref][]Trained
}

func newResults(seeds section.Seeds, planned []*Model) Results {
	r := Results{seeds, planned, map[Ref][]Trained{}}
	for _, m := range planned {
		r.trained[m] = nil
	}
	return r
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

// Games implements [data.Models].
func (r Results) Games(m data.Model, repeat int) []dataset.Game { return r.trained[m][repeat].Games }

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

// Has reports whether some records and models are finished in every repeat. Any may be nil.
func (r Results) Has(env data.Env, refs ...Ref) bool {
	return !slices.ContainsFunc(refs, func(ref Ref) bool {
		switch ref := ref.(type) {
		case *Model:
			_, planned := r.trained[ref] // which a model within another's section is not
			return planned && r.finished(ref) < r.Repeats
		case *data.Records:
			return ref != nil && env.Datasets[ref] == nil
		}
		return false
	})
}

// finished counts a model's repeats up to the first that is not.
func (r Results) finished(m *Model) int {
	if i := slices.IndexFunc(r.Of(m), func(t Trained) bool { return t.Model == nil || t.Partial != "" }); i >= 0 {
		return i
	}
	return len(r.Of(m))
}

// SoFar cuts unfinished results to the models and the first repeats that hold the most finished
// trainings. If that is a single repeat, it also keeps the models that are part of the way.
func (r Results) SoFar() Results {
	having := func(repeats int) []*Model {
		return config.Filter(r.Models, func(m *Model) bool { return !m.Fixed() && r.finished(m) >= repeats })
	}
	best := 1
	for repeats := 2; repeats <= r.Repeats; repeats++ {
		if repeats*len(having(repeats)) >= max(1, best*len(having(best))) {
			best = repeats
		}
	}
	if len(having(0)) == 0 {
		best = r.Repeats
	}
	cut := newResults(section.Seeds{First: r.First, Repeats: best}, r.Models).Only(nil)
	for _, m := range r.Models {
		if r.finished(m) >= best || best == 1 && r.Of(m) != nil && r.Of(m)[0].Model != nil {
			cut.Models, cut.trained[m] = append(cut.Models, m), r.Of(m)[:best]
		}
	}
	return cut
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

// Export writes the datasets of the first repeat.
func (r Results) Export(ctx context.Context, runner *work.Runner, folder *runfolder.Folder) error {
	var jobs []work.Job
	for _, m := range r.Models {
		if d := r.Of(m)[0].Dataset; d != nil {
			jobs = append(jobs, work.Job{Work: 1, Do: func(ctx context.Context, meter progress.Meter) error {
				defer meter.Add(1)
				return folder.Stream(data.DatasetsFolder+d.Name, func(w io.Writer) error { return d.Write(ctx, w) })
			}})
		}
	}
	return runner.Step(ctx, "saving positions", runner.Cores, jobs)
}
