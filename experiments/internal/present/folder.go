package present

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"strings"

	"github.com/BurntSushi/toml"

	"github.com/evallab/evallab/experiments/internal/data"
	"github.com/evallab/evallab/experiments/internal/learn"
	"github.com/evallab/evallab/experiments/internal/section"
	"github.com/evallab/evallab/experiments/internal/work"
	"github.com/evallab/evallab/internal/console/progress"
	"github.com/evallab/evallab/internal/input"
	"github.com/evallab/evallab/internal/input/config"
	"github.com/evallab/evallab/internal/report"
	"github.com/evallab/evallab/internal/report/findings"
	"github.com/evallab/evallab/internal/storage"
	"github.com/evallab/evallab/internal/storage/runfolder"
)

// Folder is a run's folder, which it holds until Close.
type Folder struct {
	*runfolder.Folder
	log *work.Log
	// unproven is set if the folder's results are probably a run's, though nothing says so.
	unproven bool
}

// Claim also learns which files are those of earlier runs where no ledger says so: from a manifest,
// or in a fresh clone from the report. It warns now of the foreign files that will be in the way at the end.
func Claim(path string, log *work.Log) (*Folder, error) {
	claimed, err := runfolder.Claim(path, log.Warn)
	if err != nil {
		return nil, err
	}
	f := &Folder{Folder: claimed, log: log}
	if file, missing := input.ReadFile(f.Path(findings.ManifestFile), input.Models); missing == nil {
		var last Manifest
		if _, damaged := toml.Decode(string(file.Data), &last); damaged == nil && last.Format > 0 && runCommand.MatchString(last.Command) {
			err = f.Adopt(findings.ManifestFile, storage.Checksum(file.Data))
			for path, checksum := range last.Outputs {
				err = cmp.Or(err, f.Adopt(path, checksum))
			}
		}
	}
	// A release without ledgers wrote its manifest last, so a kill could leave files with no proof.
	if _, missing := os.Stat(f.Path(work.UnitsFolder)); missing == nil && f.FirstClaim {
		_, missing = os.Stat(f.Path(findings.ManifestFile))
		f.unproven = missing != nil
	}
	page, _ := input.ReadFile(f.Path(report.MarkdownFile), input.Models)
	if outline, ours := report.ReadOutline(string(page.Data)); ours {
		for _, path := range append(outline.Files, report.MarkdownFile, report.HTMLFile) {
			err = cmp.Or(err, f.Adopt(path, runfolder.Unknown))
		}
	}
	if err != nil {
		return nil, errors.Join(err, f.Close())
	}
	for _, path := range config.Filter([]string{report.MarkdownFile, report.HTMLFile, findings.ManifestFile}, f.Foreign) {
		log.Warn(f.Path(path) + " is not from evallab, and will not be replaced; move it before the run ends")
	}
	return f, nil
}

var runCommand = regexp.MustCompile(`^[\w-]+ run `)

// WriteAll ends with the manifest, and then removes what earlier runs wrote and this one did not.
func (f *Folder) WriteAll(ctx context.Context, r *work.Runner, files []report.File, m Manifest) error {
	if err := f.checkWayFor(files); err != nil {
		return err
	}
	var jobs []work.Job
	for _, file := range files {
		jobs = append(jobs, work.Job{Work: 1, Do: func(_ context.Context, meter progress.Meter) error {
			content, err := file.Render()
			if err != nil {
				return fmt.Errorf("%s: %w", file.Path, err)
			}
			meter.Add(1)
			return f.Write(file.Path, content)
		}})
	}
	if err := r.Step(ctx, "report", r.Cores, jobs); err != nil {
		return err
	}
	if err := f.writeManifest(r, m); err != nil {
		return err
	}
	if err := f.removeStale(m.Inputs); err != nil {
		return err
	}
	return f.Finish(findings.ManifestFile)
}

// checkWayFor refuses before any file is written, so that the folder holds no half of a report.
func (f *Folder) checkWayFor(files []report.File) error {
	var inTheWay []string
	for _, file := range files {
		if f.unproven && strings.Contains(file.Path, "/") {
			if err := f.Adopt(file.Path, runfolder.Unknown); err != nil {
				return err
			}
		}
		if f.Foreign(file.Path) {
			if content, err := file.Render(); err == nil && !f.Holds(file.Path, content) {
				inTheWay = append(inTheWay, file.Path)
			}
		}
	}
	if f.Foreign(findings.ManifestFile) {
		inTheWay = append(inTheWay, findings.ManifestFile)
	}
	if inTheWay != nil {
		return f.Refusal(inTheWay...)
	}
	return nil
}

// removeStale keeps models and datasets, as configs may name them, and the games that this one does name.
func (f *Folder) removeStale(inputs map[string]string) error {
	absolute := func(path string) string {
		path, _ = filepath.Abs(path) // without a working folder, all paths are alike and kept
		return path
	}
	read := map[string]bool{}
	for path := range inputs {
		read[absolute(path)] = true
	}
	kept, err := f.RemoveStale(func(path string) bool {
		return strings.HasPrefix(path, learn.ModelsFolder) || strings.HasPrefix(path, data.DatasetsFolder) || read[absolute(f.Path(path))]
	})
	if len(kept) > 0 {
		f.log.Say("note: what earlier runs made and a config may name stays, outside the report: %s, such as %s", section.Count(len(kept), "file"), f.Path(kept[0]))
	}
	return err
}
