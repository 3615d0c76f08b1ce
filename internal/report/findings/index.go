package findings

import (
	"cmp"
	"errors"
	"fmt"
	"io/fs"
	"net/url"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/evallab/evallab/internal/input/text"
	"github.com/evallab/evallab/internal/report"
)

// IndexFile is the name of the index, in the folder above the runs.
const IndexFile = "README.md"

const indexCommand = "evallab index "

// Index returns the index of the runs in a folder's subfolders, and warns of those that
// cannot be read. It refuses a folder whose README is not an earlier index.
func Index(folder string, warn func(error)) ([]byte, error) {
	path := filepath.Join(folder, IndexFile)
	entries, err := os.ReadDir(folder)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", folder, errors.Unwrap(err))
	}
	if old, err := readText(path); !errors.Is(err, fs.ErrNotExist) && !strings.Contains(old, strings.TrimRight(report.WrittenBy(indexCommand), "\n")) {
		return nil, cmp.Or(err, fmt.Errorf("%s is in the way, and evallab did not write it", path))
	}
	var runs []Run
	for _, entry := range entries {
		inner := filepath.Join(folder, entry.Name())
		if info, err := os.Stat(inner); err != nil || !info.IsDir() {
			continue
		}
		if r, err := Read(inner); err == nil {
			runs = append(runs, r)
		} else if !errors.Is(err, errNoRun) {
			warn(err)
		}
	}
	if len(runs) == 0 {
		return nil, fmt.Errorf("no folder in %s holds a finished run", folder)
	}
	slices.SortStableFunc(runs, func(a, b Run) int { return cmp.Compare(a.game(), b.game()) })
	return formatIndex(folder, runs), nil
}

func formatIndex(folder string, runs []Run) []byte {
	page := []byte("# Results\n\nEach finding is drawn from a run's tables. Its report has the rest, and the command that reproduces it.\n\n")
	page = append(page, strings.TrimSuffix(report.WrittenBy(indexCommand+text.ShellWord(filepath.ToSlash(filepath.Clean(folder)))), "\n")...)
	for i, r := range runs {
		if i == 0 || r.game() != runs[i-1].game() {
			page = fmt.Appendf(page, "\n## %s\n\n", report.EscapeMarkdown(r.game()))
		}
		name := filepath.Base(r.folder)
		link := strings.NewReplacer("(", "%28", ")", "%29", ":", "%3A", "&", "%26").Replace(url.PathEscape(name))
		page = fmt.Appendf(page, "- [%s](%s/%s): %s\n", report.EscapeMarkdown(name), link, report.MarkdownFile, report.EscapeMarkdown(r.tables.Finding()))
	}
	return page
}
