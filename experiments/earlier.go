package experiments

import (
	"cmp"
	"os"
	"path/filepath"
	"strings"

	"github.com/BurntSushi/toml"

	"github.com/evallab/evallab/internal/input"
	"github.com/evallab/evallab/internal/report"
	"github.com/evallab/evallab/internal/storage"
	"github.com/evallab/evallab/internal/storage/runfolder"
)

// surveyFolder learns which files are those of earlier runs, also where no ledger says so:
// from a manifest, or in a fresh clone from the report. It warns now of the foreign files
// that will be in the way at the end.
func (r *run) surveyFolder() (err error) {
	if file, missing := input.ReadFile(r.folder.Path(manifestFile), input.Models); missing == nil {
		var last manifest
		if _, damaged := toml.Decode(string(file.Data), &last); damaged == nil && last.Format > 0 && strings.HasPrefix(last.Command, commandStart) {
			err = r.folder.Adopt(manifestFile, storage.Checksum(file.Data))
			for path, checksum := range last.Outputs {
				err = cmp.Or(err, r.folder.Adopt(path, checksum))
			}
		}
	}
	// A release without ledgers wrote its manifest last, so a kill could leave files with no proof.
	if _, missing := os.Stat(r.store.Folder); missing == nil && r.folder.FirstClaim {
		_, missing = os.Stat(r.folder.Path(manifestFile))
		r.unproven = missing != nil
	}
	page, _ := input.ReadFile(r.folder.Path(reportFile), input.Models)
	if outline, ours := report.ReadOutline(string(page.Data)); ours {
		for _, path := range append(outline.Files, reportFile, pageFile) {
			err = cmp.Or(err, r.folder.Adopt(path, runfolder.Unknown))
		}
	}
	for _, path := range []string{reportFile, pageFile, manifestFile} {
		if r.folder.Foreign(path) {
			r.warn(r.folder.Path(path) + " is not from evallab, and will not be replaced; move it before the run ends")
		}
	}
	return err
}

// checkWayFor refuses before any file is written, so that the folder holds no half of a report.
func (r *run) checkWayFor(files []report.File) error {
	var inTheWay []string
	for _, file := range files {
		if r.unproven && strings.Contains(file.Path, "/") {
			if err := r.folder.Adopt(file.Path, runfolder.Unknown); err != nil {
				return err
			}
		}
		if r.folder.Foreign(file.Path) {
			if data, err := file.Render(); err == nil && !r.folder.Holds(file.Path, data) {
				inTheWay = append(inTheWay, file.Path)
			}
		}
	}
	if r.folder.Foreign(manifestFile) {
		inTheWay = append(inTheWay, manifestFile)
	}
	if inTheWay != nil {
		return r.folder.Refusal(inTheWay...)
	}
	return nil
}

// removeStale keeps models and datasets, as configs may name them, and the games that this one does name.
func (r *run) removeStale() error {
	absolute := func(path string) string {
		path, _ = filepath.Abs(path) // without a working folder, all paths are alike and kept
		return path
	}
	read := map[string]bool{}
	for path := range r.inputs {
		read[absolute(path)] = true
	}
	kept, err := r.folder.RemoveStale(func(path string) bool {
		return strings.HasPrefix(path, modelsFolder) || strings.HasPrefix(path, datasetsFolder) || read[absolute(r.folder.Path(path))]
	})
	if len(kept) > 0 {
		r.say("note: what earlier runs made and a config may name stays, outside the report: %s, such as %s", count(len(kept), "file"), r.folder.Path(kept[0]))
	}
	return err
}
