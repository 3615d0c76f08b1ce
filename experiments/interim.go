package experiments

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"

	"github.com/evallab/evallab/experiments/internal/match"
	"github.com/evallab/evallab/experiments/internal/measure"
	"github.com/evallab/evallab/experiments/internal/present"
	"github.com/evallab/evallab/experiments/internal/work"
	"github.com/evallab/evallab/internal/compute/parallel"
)

// InterimFolder is where [Plan.Report] writes, within a run's folder.
const InterimFolder = "interim"

// ErrNotStarted is wrapped by the error of [Plan.Report] for a folder without stored work.
var ErrNotStarted = errors.New("no run has stored any work there")

// Report writes an interim report of what a run has stored in Options.Out, while that run goes
// on or after it was interrupted. It computes no unit, and leaves the run's own files alone.
func (p *Plan) Report(ctx context.Context, o Options) (_ Summary, err error) {
	out := cmp.Or(o.Out, p.defaultFolder())
	if _, err := os.Stat(filepath.Join(out, work.UnitsFolder)); err != nil {
		return Summary{}, fmt.Errorf("%s: %w", out, ErrNotStarted)
	}
	manifest, log := p.manifest(), work.NewLog(o.Progress, o.Quiet)
	folder, err := present.Claim(filepath.Join(out, InterimFolder), log)
	if err != nil {
		return Summary{}, err
	}
	defer func() { err = errors.Join(err, folder.Close()) }()
	runner, err := work.NewRunner(p.scope.Game, p.seeds, folder.Folder, parallel.Workers(o.Workers), log)
	if err != nil {
		return Summary{}, err
	}
	runner.Interim(out)
	results, err := p.collect(ctx, runner)
	if err != nil {
		return Summary{}, err
	}
	page, sections := p.page(), p.sections.SoFar(results)
	headline := sections.Fill(&page, results, 0)
	page.Title += " (interim)"
	page.Finding = p.sections.DescribeProgress(sections, results, p.seeds) + " " + page.Finding
	if err := folder.WriteAll(ctx, runner, page.Files(), manifest); err != nil {
		return Summary{}, err
	}
	return summarise(page, headline, folder), nil
}

// collect is [Plan.compute] for an interim runner.
func (p *Plan) collect(ctx context.Context, runner *work.Runner) (r present.Results, err error) {
	r.Models, r.Data, err = p.trainer().Train(ctx, runner)
	if err = work.UnlessUnfinished(err); err != nil {
		return r, err
	}
	r.Models = r.Models.SoFar()
	runner.Seeds = r.Models.Seeds
	for set, repeats := range r.Data.TestSets {
		r.Data.TestSets[set] = repeats[:runner.Repeats]
	}
	if r.Errors, err = measure.Run(ctx, runner, r.Models, p.sections.SoFar(r).Sets, r.Data.TestSets); err != nil {
		return r, err
	}
	r.Matches, err = match.Play(ctx, r.Data, r.Models, p.trainer(), p.sections.Matches, p.sections.Scans)
	return r, err
}
