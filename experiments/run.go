package experiments

import (
	"context"
	"fmt"
	"io"
	"math"
	"path/filepath"
	"sync"
	"time"

	"github.com/evallab/evallab/internal/parallel"
	"github.com/evallab/evallab/internal/progress"
	"github.com/evallab/evallab/internal/store"
)

// Options says where and how to run a plan. None of them changes a result.
type Options struct {
	// Out is the folder for the results, by default results/<name>.
	Out string
	// Workers is the number of goroutines, or 0 for one on each core.
	Workers int
	// Progress takes progress and messages, unless it is nil.
	Progress io.Writer
}

// Summary is the outcome of a run.
type Summary struct {
	// Headline holds the main tables, in Markdown.
	Headline string
	// Report is the path of report.md.
	Report string
}

// run holds the results of a plan's steps as they finish. The slices in its maps
// have an entry for each repeat.
type run struct {
	*Plan
	out      string
	workers  int
	progress io.Writer
	store    *store.Store
	started  time.Time
	seconds  map[string]float64 // that each step took

	gathered map[*recordSet][]*gathering
	// exported holds the checksum of each dataset written, by its path.
	exported map[string]string
	trained  map[*model][]*training
	labelled map[*positionSet][][]testPosition
	measured map[exam][]measurement
	played   map[*match][]*pairingResult
	// familySizes holds the number of tests that were corrected together.
	familySizes map[string]int
	stopwatch   stopwatch
}

// Run does the plan's work and writes its results. Work that an earlier run left
// in the same folder is not done again.
func (p *Plan) Run(ctx context.Context, o Options) (Summary, error) {
	r := &run{
		Plan: p, out: o.Out, workers: parallel.Workers(o.Workers), progress: o.Progress,
		started: time.Now(), seconds: map[string]float64{},
		gathered: map[*recordSet][]*gathering{}, trained: map[*model][]*training{}, exported: map[string]string{},
		played: map[*match][]*pairingResult{}, familySizes: map[string]int{},
	}
	if r.out == "" {
		r.out = filepath.Join("results", p.name)
	}
	if r.progress == nil {
		r.progress = io.Discard
	}
	var damaged []string
	var mutex sync.Mutex
	r.store = store.New(filepath.Join(r.out, unitsFolder), func(message string) {
		mutex.Lock()
		defer mutex.Unlock()
		damaged = append(damaged, message)
	})

	for _, step := range []func(context.Context) error{r.makeWaves, r.export, r.labelPositions, r.measure, r.playMatches} {
		err := step(ctx)
		for _, message := range damaged {
			r.say("warning: %s", message)
		}
		if damaged = nil; err != nil {
			return Summary{}, err
		}
	}
	return r.writeResults(ctx)
}

// say drops errors, since a closed stderr must not lose the run.
func (r *run) say(format string, arguments ...any) {
	_, _ = fmt.Fprintf(r.progress, format+"\n", arguments...)
}

// job is a part of a step that can run beside the others.
type job struct {
	// work weighs the job against the others of its step. It reports that much
	// to the step's progress as it goes.
	work float64
	do   func(ctx context.Context, task *progress.Task) error
}

// step runs jobs on the workers, and shows and records how long they take.
func (r *run) step(ctx context.Context, name string, jobs []job) error {
	return r.stepOn(ctx, r.workers, name, jobs)
}

// stepInTurn is for jobs that each keep all the workers busy, and need too much
// memory to run side by side.
func (r *run) stepInTurn(ctx context.Context, name string, jobs []job) error {
	return r.stepOn(ctx, 1, name, jobs)
}

func runJobs(ctx context.Context, workers int, jobs []job, task *progress.Task) error {
	return parallel.For(ctx, workers, len(jobs), func(ctx context.Context, i int) error { return jobs[i].do(ctx, task) })
}

func (r *run) stepOn(ctx context.Context, workers int, name string, jobs []job) error {
	if len(jobs) == 0 {
		return nil
	}
	total := 0.0
	for _, j := range jobs {
		total += j.work
	}
	computedBefore, reusedBefore := r.store.Counts()
	task := progress.Start(r.progress, name, total)
	err := runJobs(ctx, workers, jobs, task)
	took := task.Close()
	if err != nil {
		return err
	}
	r.seconds[name] = math.Round(1000*(r.seconds[name]+took.Seconds())) / 1000
	units := ""
	if computed, reused := r.store.Counts(); reused > reusedBefore {
		units = fmt.Sprintf(", with %d of %s already stored", reused-reusedBefore, count(computed-computedBefore+reused-reusedBefore, "unit"))
	}
	r.say("%s: done in %v%s", name, took.Round(100*time.Millisecond), units)
	return nil
}

// unitJob returns a job that is one stored unit, and hands its output to use.
func unitJob[In, Out any](r *run, kind store.Kind[In, Out], in In, work float64,
	compute func(context.Context) (Out, error), use func(Out) error,
) job {
	return job{work, func(ctx context.Context, task *progress.Task) error {
		out, reused, err := kind.Do(r.store, in, func() (Out, error) { return compute(ctx) })
		if err != nil {
			return err
		}
		if reused {
			task.Skip(work)
		} else {
			task.Add(work)
		}
		return use(out)
	}}
}
