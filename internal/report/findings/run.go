package findings

import (
	"errors"
	"fmt"
	"io/fs"
	"path/filepath"
	"strings"

	"github.com/BurntSushi/toml"

	"github.com/evallab/evallab/internal/input"
	"github.com/evallab/evallab/internal/input/text"
	"github.com/evallab/evallab/internal/report"
)

// ManifestFile is where a run records how it came about.
const ManifestFile = "manifest.toml"

var errNoRun = errors.New("holds no finished run")

// Run is the folder of a finished run.
type Run struct {
	folder string
	report.Outline
	tables Tables
	// settings holds the config with its defaults, by dotted key. It is nil without a manifest.
	settings map[string]string
}

// Read needs the report and the tables, which is all that a repository keeps of a run.
func Read(folder string) (r Run, err error) {
	page, err := readText(filepath.Join(folder, report.MarkdownFile))
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		return r, err
	}
	outline, ours := report.ReadOutline(page)
	if !ours {
		return r, fmt.Errorf("%s %w: it has no %s that evallab wrote", folder, errNoRun, report.MarkdownFile)
	}
	r = Run{folder: folder, Outline: outline}
	if r.tables, err = ReadTables(folder); err != nil {
		return r, err
	}
	for _, path := range r.Files {
		if name, isTable := strings.CutSuffix(strings.TrimPrefix(path, "tables/"), ".csv"); isTable && r.tables[name] == nil {
			return r, fmt.Errorf("%s: the report names this table, and it is missing", TablePath(folder, name))
		}
	}
	if r.settings, err = readSettings(filepath.Join(folder, ManifestFile)); err != nil {
		return r, err
	}
	return r, r.tables.check(folder)
}

func readText(path string) (string, error) {
	file, err := input.ReadFile(path, input.Models)
	if err != nil {
		return "", err
	}
	content, err := text.Decode(file.Data)
	if err != nil {
		return "", fmt.Errorf("%s: %w", path, err)
	}
	return content, nil
}

func readSettings(path string) (map[string]string, error) {
	content, err := readText(path)
	if errors.Is(err, fs.ErrNotExist) {
		return nil, nil
	} else if err != nil {
		return nil, err
	}
	var manifest struct{ Config map[string]any }
	if _, err := toml.Decode(content, &manifest); err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	settings := map[string]string{}
	flatten(settings, "", manifest.Config)
	return settings, nil
}

func flatten(into map[string]string, prefix string, table map[string]any) {
	for key, value := range table {
		if inner, isTable := value.(map[string]any); isTable {
			flatten(into, prefix+key+".", inner)
		} else {
			into[prefix+key] = fmt.Sprint(value)
		}
	}
}

// game returns the name with which every summary starts.
func (r Run) game() string {
	name, _, _ := strings.Cut(strings.TrimPrefix(r.Summary, "Game: "), ";")
	return name
}
