package experiments

import (
	"bytes"
	"context"
	"fmt"
	"io"
	"slices"
	"strings"
	"sync"

	"github.com/evallab/evallab/game"
	"github.com/evallab/evallab/internal/progress"
	"github.com/evallab/evallab/internal/report"
)

const (
	unitsFolder    = "units"
	modelsFolder   = "models/"
	datasetsFolder = "datasets/"
	reportFile     = "report.md"
	pageFile       = "report.html"
)

// output is a file of a run, by its path in the run's folder.
type output struct {
	path   string
	render func() ([]byte, error)
}

func (r *run) writeResults(ctx context.Context) (Summary, error) {
	tables := r.layOutTables()
	page := report.Page{
		Title: r.name, Description: r.description, Command: r.command, Summary: r.summary(),
		Tables: slices.Concat(tables.headline, tables.shown), Appendix: tables.linked,
	}
	for _, spec := range r.plots {
		page.Figures = append(page.Figures, r.draw(spec))
	}

	files := slices.Concat(r.modelFiles(), r.gameFiles(), r.scanFiles(), pageFiles(page))
	if err := r.writeFiles(ctx, files); err != nil {
		return Summary{}, err
	}

	var headline []string
	for _, t := range tables.headline {
		headline = append(headline, t.Heading()+"\n\n"+t.Markdown())
	}
	return Summary{Headline: strings.Join(headline, "\n"), Report: r.folder.Path(reportFile)}, nil
}

// writeFiles ends with the manifest.
func (r *run) writeFiles(ctx context.Context, files []output) error {
	if err := r.checkWayFor(files); err != nil {
		return err
	}
	var jobs []job
	for _, file := range files {
		jobs = append(jobs, job{1, func(_ context.Context, meter progress.Meter) error {
			data, err := file.render()
			if err != nil {
				return fmt.Errorf("%s: %w", file.path, err)
			}
			meter.Add(1)
			return r.folder.Write(file.path, data)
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

func pageFiles(page report.Page) (files []output) {
	for _, t := range slices.Concat(page.Tables, page.Appendix) {
		files = append(files, output{t.Path(), t.CSV})
	}
	for _, f := range page.Figures {
		// A chart is not safe to draw twice at once.
		var mutex sync.Mutex
		for _, format := range []report.ImageFormat{report.PNG, report.SVG} {
			files = append(files, output{f.Path(format), func() ([]byte, error) {
				mutex.Lock()
				defer mutex.Unlock()
				return f.Render(format)
			}})
		}
	}
	return append(files, output{pageFile, page.HTML}, output{reportFile, func() ([]byte, error) { return page.Markdown(), nil }})
}

// modelFiles puts the first repeat's models in models/, and the others' in a
// folder for each seed.
func (r *run) modelFiles() (files []output) {
	for _, m := range r.models {
		if m.loaded != nil && m.dials == nil {
			continue
		}
		for repeat, t := range r.trained[m] {
			folder := modelsFolder
			if repeat > 0 {
				folder += fmt.Sprintf("seed-%d/", r.seedOf(repeat))
			}
			files = append(files, output{folder + m.FileName() + ".model", func() ([]byte, error) {
				file := t.final()
				file.Search = m.search()
				return file.Encode()
			}})
		}
	}
	return files
}

// gameFiles gives each game a file of its own, since Pentobi, for one, opens no
// file with several.
func (r *run) gameFiles() (files []output) {
	writer, ok := r.game.(game.RecordWriter)
	if !ok {
		writer = lineWriter{r.game}
	}
	for _, result := range r.resultsOf(r.matches...) {
		folder := fmt.Sprintf("games/%s/%s.vs.%s", result.match.FileName(), result.player.FileName(), result.opponent.FileName())
		for repeat, pairs := range result.repeats() {
			for i := range 2 * len(pairs) {
				path := fmt.Sprintf("%s/seed-%d-game-%04d%s", folder, r.seedOf(repeat), i+1, writer.RecordExtension())
				files = append(files, output{path, func() ([]byte, error) {
					var out bytes.Buffer
					err := writer.WriteRecord(&out, pairs[i/2].Games[i%2])
					return out.Bytes(), err
				}})
			}
		}
	}
	return files
}

// scanFiles saves the many games of a scan as position lines, a file to a range.
func (r *run) scanFiles() (files []output) {
	for _, result := range r.resultsOf(r.scans...) {
		for repeat, pairs := range result.repeats() {
			added := result.player.term
			path := fmt.Sprintf("games/scan.%s/%s_%s-seed-%d.txt", result.match.FileName(), added.signedPlane(), added.moves, r.seedOf(repeat))
			files = append(files, output{path, func() (lines []byte, _ error) {
				for _, pair := range pairs {
					lines = fmt.Appendf(lines, "%s\n%s\n", r.game.FormatLine(pair.Games[0]), r.game.FormatLine(pair.Games[1]))
				}
				return lines, nil
			}})
		}
	}
	return files
}

// lineWriter saves the games that have no record format as position lines.
type lineWriter struct{ game.Game }

func (lineWriter) RecordExtension() string { return ".txt" }

func (l lineWriter) WriteRecord(w io.Writer, r game.Record) error {
	_, err := fmt.Fprintln(w, l.FormatLine(r))
	return err
}
