package experiments

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"path/filepath"
	"sync/atomic"
	"time"

	"github.com/evallab/evallab/internal/compute/parallel"
	"github.com/evallab/evallab/internal/console/progress"
	"github.com/evallab/evallab/internal/storage"
	"github.com/evallab/evallab/internal/storage/runfolder"
	"github.com/evallab/evallab/internal/storage/store"
)

// Executor is where the units of a run are computed.
type Executor string

// The executors.
const (
	// Local is this process.
	Local Executor = "local"
	// Slurm is the tasks of job arrays, as the config's [slurm] table describes them.
	// The nodes must share the run's folder.
	Slurm Executor = "slurm"
)

// Options says where and how to run a plan. None of them changes a result.
type Options struct {
	// Out is the folder for the results, by default results/<name>.
	Out string
	// Workers is the number of goroutines, or 0 for one on each core.
	Workers int
	// Progress takes progress and messages, unless it is nil.
	Progress io.Writer
	// Executor is [Local] by default.
	Executor Executor
	// Program is the path of what Slurm's tasks start, by default this program. See [RunTask].
	Program string
	// Quiet leaves only warnings to Progress.
	Quiet bool
}

// Summary is the outcome of a run.
type Summary struct {
	// Headline holds the main tables, in Markdown.
	Headline string
	// Report is the path of report.md.
	Report string
	// Finding is what the report opens with, in plain text, and Page the path of report.html.
	Finding, Page string
}

// draftInterval bounds the work that an interruption costs each worker.
const draftInterval = 20 * time.Second

// run holds the results of a plan's steps as they finish. The slices in its maps
// have an entry for each repeat.
type run struct {
	*Plan
	out     string
	folder  *runfolder.Folder
	store   *store.Store
	cluster *link // nil in a local run
	workers int
	// unproven is set if the folder's results are probably a run's, though nothing says so.
	unproven bool
	// width is how many jobs run at once, and fitWidth how many of those that need
	// all the workers and much memory.
	width, fitWidth int

	// progress takes all but the warnings of a quiet run, which go to quietWarnings.
	progress      io.Writer
	quietWarnings *progress.Task
	// showing is the latest step, above whose bar messages go.
	showing atomic.Pointer[progress.Task]
	started time.Time
	seconds map[string]float64 // that each step took

	gathered map[*recordSet][]*gathering
	trained  map[*model][]*training
	labelled map[*positionSet][][]testPosition
	measured map[exam][]measurement
	played   map[*match][]*pairingResult
	// familySizes holds the number of tests that were corrected together.
	familySizes map[string]int
	stopwatch   stopwatch
}

// Run does the plan's work and writes its results. Work that an earlier run left
// in the same folder is not done again. It refuses a folder that another run is using,
// and replaces no file there that a run did not write.
func (p *Plan) Run(ctx context.Context, o Options) (Summary, error) {
	return p.newRun(o).execute(ctx, o)
}

func (p *Plan) usualFolder() string { return filepath.Join("results", p.name) }

func (p *Plan) newRun(o Options) *run {
	r := &run{
		Plan: p, out: cmp.Or(o.Out, p.usualFolder()), workers: parallel.Workers(o.Workers), fitWidth: 1, progress: o.Progress,
		started: time.Now(), seconds: map[string]float64{},
		gathered: map[*recordSet][]*gathering{}, trained: map[*model][]*training{},
		played: map[*match][]*pairingResult{}, familySizes: map[string]int{},
	}
	if r.progress == nil {
		r.progress = io.Discard
	} else if o.Quiet {
		r.progress, r.quietWarnings = io.Discard, progress.Start(o.Progress, "", 0)
	}
	r.showing.Store(progress.Start(r.progress, "", 0))
	r.width, r.store = r.workers, &store.Store{Folder: filepath.Join(r.out, unitsFolder), Warn: r.warn, CheckpointInterval: draftInterval}
	return r
}

func (r *run) execute(ctx context.Context, o Options) (_ Summary, err error) {
	if o.Executor != "" && o.Executor != Local && o.Executor != Slurm {
		return Summary{}, fmt.Errorf("unknown executor %q", o.Executor)
	}
	if r.folder, err = runfolder.Claim(r.out, r.warn); err != nil {
		return Summary{}, err
	}
	defer func() { err = errors.Join(err, r.folder.Close()) }()
	if err := r.surveyFolder(); err != nil {
		return Summary{}, err
	}
	if o.Executor == Slurm {
		if err := r.connect(ctx, o.Program); err != nil {
			return Summary{}, err
		}
		defer func() {
			if left := r.cluster.Close(ctx); left != nil {
				r.warn(fmt.Sprintf("%v; to end the tasks, run: scancel --name=%s", left, r.cluster.Queue.Name))
			}
		}()
	}
	// First for the room that a killed run's litter takes, and last for that of killed tasks.
	sweep := func(context.Context) error { return storage.Sweep(r.store.Folder) }
	for _, step := range []func(context.Context) error{sweep, r.makeWaves, r.export, r.labelPositions, r.measure, r.playMatches, sweep} {
		if err := step(ctx); err != nil {
			return Summary{}, err
		}
	}
	return r.writeResults(ctx)
}
