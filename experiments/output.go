package experiments

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/evallab/evallab/internal/console/progress"
	"github.com/evallab/evallab/internal/report"
	"github.com/evallab/evallab/internal/report/findings"
)

const (
	unitsFolder    = "units"
	modelsFolder   = "models/"
	datasetsFolder = "datasets/"
	reportFile     = report.MarkdownFile
	pageFile       = report.HTMLFile
)

func (r *run) writeResults(ctx context.Context) (Summary, error) {
	tables := r.layOutTables()
	page := report.Page{
		Title: r.name, Description: r.description, Command: r.command, Config: r.source, Summary: r.summary(),
		Tables: slices.Concat(tables.headline, tables.shown), Appendix: tables.linked,
	}
	for _, spec := range r.plots {
		page.Figures = append(page.Figures, r.draw(spec))
	}

	written := findings.Tables{}
	for _, t := range slices.Concat(page.Tables, page.Appendix) {
		written[t.Name] = t.Records()
	}
	page.Finding = written.Finding()
	page.Replays, page.SavedGames = r.replays()

	files := slices.Concat(r.modelFiles(), r.gameFiles(), r.scanFiles(), page.Files())
	if err := r.writeFiles(ctx, files); err != nil {
		return Summary{}, err
	}

	var headline []string
	for _, t := range tables.headline {
		headline = append(headline, t.Heading()+"\n\n"+t.Markdown())
	}
	return Summary{Finding: page.Finding, Page: r.folder.Path(pageFile), Headline: strings.Join(headline, "\n"), Report: r.folder.Path(reportFile)}, nil
}

// writeFiles ends with the manifest.
func (r *run) writeFiles(ctx context.Context, files []report.File) error {
	if err := r.checkWayFor(files); err != nil {
		return err
	}
	var jobs []job
	for _, file := range files {
		jobs = append(jobs, job{1, func(_ context.Context, meter progress.Meter) error {
			data, err := file.Render()
			if err != nil {
				return fmt.Errorf("%s: %w", file.Path, err)
			}
			meter.Add(1)
			return r.folder.Write(file.Path, data)
		}})
	}
	if err := r.stepOn(ctx, r.workers, "report", jobs); err != nil {
		return err
	}
	if err := r.writeManifest(); err != nil {
		return err
	}
	if err := r.removeStale(); err != nil {
		return err
	}
	return r.folder.Finish(manifestFile)
}

func (r *run) summary() string {
	summary := fmt.Sprintf("Game: %s; %s. ", r.game.Name(), r.describeSeeds())
	hasIntervals := slices.ContainsFunc(r.models, func(m *model) bool { return m.comparison != nil || m.climb != nil })
	if r.repeats == 1 && len(r.sets) == 0 && (hasIntervals || len(r.matches)+len(r.scans) > 0) {
		return summary + "Brackets hold 95% intervals, which leave out the luck of any training; set repeats to cover that too."
	}
	if r.repeats == 1 && len(r.records) > 0 {
		return summary + "Errors on records have 95% intervals over the test games, which leave out the luck of training; set repeats to cover that too."
	}
	if r.repeats == 1 {
		return summary + "Errors from one seed have no interval; set repeats to get one."
	}
	if len(r.records) > 0 {
		summary += "Each repeat splits the records anew. "
	}
	return summary + "Each repeat has its own models, test positions and openings. Figures are means, with 95% intervals in brackets."
}

// modelFiles puts the first repeat's models in models/, and the others' in a
// folder for each seed.
func (r *run) modelFiles() (files []report.File) {
	for _, m := range r.models {
		if m.loaded != nil && m.dials == nil {
			continue
		}
		for repeat, t := range r.trained[m] {
			folder := modelsFolder
			if repeat > 0 {
				folder += fmt.Sprintf("seed-%d/", r.seedOf(repeat))
			}
			files = append(files, report.File{Path: folder + m.FileName() + ".model", Render: func() ([]byte, error) {
				file := t.final()
				file.Search = m.search()
				return file.Encode()
			}})
		}
	}
	return files
}
