package experiments

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/evallab/evallab/experiments/internal/data"
	"github.com/evallab/evallab/experiments/internal/data/openings"
	"github.com/evallab/evallab/experiments/internal/learn"
	"github.com/evallab/evallab/experiments/internal/learn/kinds"
	"github.com/evallab/evallab/experiments/internal/match"
	"github.com/evallab/evallab/experiments/internal/measure"
	"github.com/evallab/evallab/experiments/internal/present"
	"github.com/evallab/evallab/experiments/internal/work"
	"github.com/evallab/evallab/experiments/internal/work/play"
	"github.com/evallab/evallab/internal/compute/parallel"
	"github.com/evallab/evallab/internal/engine"
	"github.com/evallab/evallab/internal/report"
	"github.com/evallab/evallab/internal/storage"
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

// Run does the plan's work and writes its results. Work that an earlier run left
// in the same folder is not done again. It refuses a folder that another run is using,
// and replaces no file there that a run did not write.
func (p *Plan) Run(ctx context.Context, o Options) (Summary, error) {
	summary, _, err := p.run(ctx, o, func(*store.Store) {})
	return summary, err
}

func (p *Plan) defaultFolder() string { return filepath.Join("results", p.name) }

// run lets tests adjust the store first.
func (p *Plan) run(ctx context.Context, o Options, adjust func(*store.Store)) (_ Summary, results present.Results, err error) {
	if o.Executor != "" && o.Executor != Local && o.Executor != Slurm {
		return Summary{}, results, fmt.Errorf("unknown executor %q", o.Executor)
	}
	manifest, log := p.manifest(), work.NewLog(o.Progress, o.Quiet)
	folder, err := present.Claim(cmp.Or(o.Out, p.defaultFolder()), log)
	if err != nil {
		return Summary{}, results, err
	}
	defer func() { err = errors.Join(err, folder.Close()) }()
	runner, err := work.NewRunner(p.scope.Game, p.seeds, folder.Folder, parallel.Workers(o.Workers), log)
	if err != nil {
		return Summary{}, results, err
	}
	adjust(runner.Store)
	if o.Executor == Slurm {
		disconnect, err := runner.Connect(ctx, p.slurm, o.Program)
		if err != nil {
			return Summary{}, results, err
		}
		defer disconnect()
	}
	if results, err = p.compute(ctx, runner, folder); err != nil {
		return Summary{}, results, err
	}

	page := p.page()
	headline := p.sections.Fill(&page, results, p.shownGames)
	manifest.AddTimings(results)
	if err := folder.WriteAll(ctx, runner, slices.Concat(results.Models.Files(), results.Matches.Saved().Files(), page.Files()), manifest); err != nil {
		return Summary{}, results, err
	}
	return summarise(page, headline, folder), results, nil
}

func (p *Plan) page() report.Page {
	return report.Page{Title: p.name, Question: p.question, Description: p.description, Command: p.command, Config: p.source}
}

func (p *Plan) manifest() present.Manifest {
	return present.Manifest{Command: p.command, Started: time.Now().UTC().Truncate(time.Second), Inputs: p.scope.Inputs, Config: p.resolved}
}

func summarise(page report.Page, headline []report.Table, folder *present.Folder) Summary {
	var tables []string
	for _, t := range headline {
		tables = append(tables, t.Heading()+"\n\n"+t.Markdown())
	}
	return Summary{Headline: strings.Join(tables, "\n"), Report: folder.Path(report.MarkdownFile), Finding: page.Finding, Page: folder.Path(report.HTMLFile)}
}

// compute is the steps of an experiment, each of which hands its results to the next.
func (p *Plan) compute(ctx context.Context, runner *work.Runner, folder *present.Folder) (r present.Results, err error) {
	s := p.sections
	// Now for the room that a killed run's litter takes, and at the end for that of killed tasks.
	if err := storage.Sweep(runner.Store.Folder); err != nil {
		return r, err
	}
	if r.Models, r.Data, err = p.trainer().Train(ctx, runner); err != nil {
		return r, err
	}
	if err := r.Data.Export(ctx, p.exports, folder.Folder); err != nil {
		return r, err
	}
	if err := r.Models.Export(ctx, runner, folder.Folder); err != nil {
		return r, err
	}
	if r.Errors, err = measure.Run(ctx, runner, r.Models, s.Sets, r.Data.TestSets); err != nil {
		return r, err
	}
	if r.Matches, err = match.Play(ctx, r.Data, r.Models, p.trainer(), s.Matches, s.Scans); err != nil {
		return r, err
	}
	return r, storage.Sweep(runner.Store.Folder)
}

func (p *Plan) trainer() learn.Trainer {
	return learn.Trainer{Kinds: p.sections.Kinds, Models: p.sections.Models, Sets: p.sections.Sets, Waves: p.waves}
}

// RunTask does one task of a run on Slurm. Such a run has its [Options.Program] started on
// the nodes with the arguments "task" and a file, and that program must then call this.
func RunTask(ctx context.Context, file string, log io.Writer) error {
	units := slices.Concat(data.Units, openings.Units, play.Units)
	for _, k := range kinds.All {
		units = append(units, k.Units...)
	}
	ctx, stopEngines := engine.WithPool(ctx)
	defer stopEngines()
	return work.RunTask(ctx, file, units, work.NewLog(log, true))
}
