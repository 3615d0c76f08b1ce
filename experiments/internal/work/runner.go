package work

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"math"
	"os"
	"path/filepath"
	"sync/atomic"
	"time"

	"github.com/evallab/evallab/experiments/internal/section"
	"github.com/evallab/evallab/game"
	"github.com/evallab/evallab/internal/compute/parallel"
	"github.com/evallab/evallab/internal/console/progress"
	"github.com/evallab/evallab/internal/storage/runfolder"
	"github.com/evallab/evallab/internal/storage/store"
)

// checkpointInterval bounds the work that an interruption costs each worker.
const checkpointInterval = 20 * time.Second

// UnitsFolder is where units go in a run's folder.
const UnitsFolder = "units"

// Runner runs the steps of an experiment, and shows their progress. It holds none of their results.
type Runner struct {
	Game game.Game
	section.Seeds
	Store *store.Store
	Cores int
	// Width is how many jobs run at once, and WideWidth how many of those with wide operations.
	Width, WideWidth int
	// Seconds holds how long each step took.
	Seconds map[string]float64

	fingerprint string
	folder      *runfolder.Folder
	cluster     *link // nil in a local run
	// interim computes nothing, and terse does not tell of short steps.
	interim, terse bool
	*Log
}

// NewRunner keeps its units in a run's folder.
func NewRunner(g game.Game, seeds section.Seeds, folder *runfolder.Folder, cores int, log *Log) (*Runner, error) {
	fingerprint, err := fingerprintOf(g)
	if err != nil {
		return nil, err
	}
	units := filepath.Join(folder.Path(UnitsFolder), fingerprint)
	if others, _ := os.ReadDir(filepath.Dir(units)); fingerprint != "" && len(others) > 0 {
		if _, missing := os.Stat(units); missing != nil {
			log.Warn(fmt.Sprintf("the game or the program has changed, so the units in %s are kept but not used; see game.Versioned", filepath.Dir(units)))
		}
	}
	return &Runner{
		Game: g, Seeds: seeds, Store: &store.Store{Folder: units, Warn: log.Warn, CheckpointInterval: checkpointInterval},
		Cores: cores, Width: cores, WideWidth: 1, Seconds: map[string]float64{}, fingerprint: fingerprint, folder: folder, Log: log,
	}, nil
}

// Interim has the runner find the units of a run in another folder, which may be under way, and compute none.
// A step then tries all its jobs, and ends in an error that [Unfinished] knows if any lacked a unit.
func (r *Runner) Interim(folder string) {
	r.Store.Folder = filepath.Join(folder, UnitsFolder, r.fingerprint)
	r.Store, r.interim, r.terse = r.Store.Finder(), true, true
}

// Unfinished reports whether an error only says that a unit is not yet stored.
func Unfinished(err error) bool { return errors.Is(err, store.ErrMissing) }

// UnlessUnfinished drops such an error.
func UnlessUnfinished(err error) error {
	if Unfinished(err) {
		return nil
	}
	return err
}

// Further returns a runner for more seeds of the same run.
func (r *Runner) Further(seeds section.Seeds) *Runner {
	further := *r
	further.Seeds, further.terse = seeds, true
	return &further
}

// OnCores returns a runner whose operations may use only some of the cores.
func (r *Runner) OnCores(cores int) *Runner {
	narrow := *r
	narrow.Cores = cores
	return &narrow
}

// Worker returns one for an operation that counts as some work on a meter.
func (r *Runner) Worker(a *Artifacts, meter progress.Meter, work float64) *Worker {
	return &Worker{
		Game: r.Game, Artifacts: a, Meter: progress.NewPart(meter, work), Cores: func() int { return r.Cores },
		Status: r.Status, Note: new(json.RawMessage), store: r.Store, cluster: r.cluster,
	}
}

// Job is a part of a step that can run beside the others.
type Job struct {
	// Work weighs the job against the others of its step. It reports that much to its meter as it goes.
	Work float64
	Do   func(ctx context.Context, meter progress.Meter) error
}

// About returns the job with its errors put after some words that say what it is for.
func (j Job) About(format string, arguments ...any) Job {
	return Job{j.Work, func(ctx context.Context, meter progress.Meter) error {
		if err := j.Do(ctx, meter); err != nil {
			return fmt.Errorf("%s: %w", fmt.Sprintf(format, arguments...), err)
		}
		return nil
	}}
}

// RunJobs runs up to width jobs at once, within a step.
func (r *Runner) RunJobs(ctx context.Context, width int, jobs []Job, meter progress.Meter) error {
	var unfinished atomic.Bool
	do := func(ctx context.Context, i int) error {
		err := jobs[i].Do(ctx, meter)
		if r.interim && Unfinished(err) {
			unfinished.Store(true)
			return nil
		}
		return err
	}
	if r.cluster != nil {
		return r.cluster.For(ctx, width, len(jobs), do)
	}
	if err := parallel.For(ctx, width, len(jobs), do); err != nil || !unfinished.Load() {
		return err
	}
	return store.ErrMissing
}

// Step runs up to width jobs at once, and shows and records how long they take.
func (r *Runner) Step(ctx context.Context, name string, width int, jobs []Job) error {
	if len(jobs) == 0 {
		return nil
	}
	total := 0.0
	for _, j := range jobs {
		total += j.Work
	}
	computedBefore, reusedBefore := r.Store.Counts()
	task := progress.Start(r.progress, name, total)
	r.showing.Store(task)
	err := r.RunJobs(ctx, width, jobs, task)
	took := task.Close()
	if err != nil {
		return err
	}
	r.Seconds[name] = math.Round(1000*(r.Seconds[name]+took.Seconds())) / 1000
	const short = 10 * time.Second
	if r.terse && took < short {
		return nil
	}
	units := ""
	if computed, reused := r.Store.Counts(); reused > reusedBefore {
		units = section.Sprintf(", with %d of %s already stored", reused-reusedBefore, section.Count(computed-computedBefore+reused-reusedBefore, "unit"))
	}
	r.Say("%s: done in %v%s", name, took.Round(100*time.Millisecond), units)
	return nil
}

// Log takes a run's progress and messages.
type Log struct {
	// progress takes all but the warnings of a quiet run, which go to quietWarnings.
	progress      io.Writer
	quietWarnings *progress.Task
	// showing is the latest step, above whose bar messages go.
	showing atomic.Pointer[progress.Task]
}

// NewLog writes to out, which may be nil. A quiet log writes only warnings.
func NewLog(out io.Writer, quiet bool) *Log {
	l := &Log{progress: io.Discard}
	if out != nil && quiet {
		l.quietWarnings = progress.Start(out, "", 0)
	} else if out != nil {
		l.progress = out
	}
	l.showing.Store(progress.Start(l.progress, "", 0))
	return l
}

// Say writes a message.
func (l *Log) Say(format string, arguments ...any) {
	l.showing.Load().Say(fmt.Sprintf(format, arguments...))
}

// Status shows an interim result beside the progress of the current step.
func (l *Log) Status(status string) { l.showing.Load().SetStatus(status) }

// Warn writes a warning.
func (l *Log) Warn(warning string) {
	cmp.Or(l.quietWarnings, l.showing.Load()).Say("warning: " + warning)
}
