package play

import (
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"

	"github.com/evallab/evallab/experiments/internal/section"
	"github.com/evallab/evallab/internal/input/config"
	"github.com/evallab/evallab/internal/input/text"
	"github.com/evallab/evallab/internal/storage"
)

// Input is a file or folder that an engine reads.
type Input struct {
	Path     string `json:"path"`
	Checksum string `json:"checksum"`
}

// findInputs adds what the setup names, and what the config lists besides.
func (e *Engine) findInputs(t *config.Table, s *section.Scope, kind Kind) {
	listed := t.Paths("inputs")
	for _, path := range config.Distinct(slices.Concat(e.Settings.Inputs(kind == USI), listed)) {
		checksum, err := s.Inputs[path], error(nil)
		if checksum == "" { // which spares a sweep reading a network again
			checksum, err = checksumOfInput(path)
		}
		switch {
		case err == nil:
			s.Inputs[path] = checksum
			e.Inputs = append(e.Inputs, Input{path, checksum})
		case slices.Contains(listed, path):
			t.Fail("inputs", "%v", err)
		default:
			s.Warn("setup: %v, so a change there will not have the engine's games played anew", err)
		}
	}
}

// checksumOfInput covers the names and contents of a folder's files, but for hidden ones.
func checksumOfInput(path string) (string, error) {
	const maxFiles = 10_000
	if checksum, isFile := storage.ChecksumOfFile(path); isFile {
		return checksum, nil
	}
	if info, err := os.Stat(path); err != nil || !info.IsDir() {
		return "", fmt.Errorf("%s is no file or folder that can be read", text.Quote(path))
	}
	digest, files, holdsRuns := storage.NewDigest(), 0, holdsCurrentFolder(path)
	err := fs.WalkDir(os.DirFS(path), ".", func(name string, entry fs.DirEntry, err error) error {
		if err != nil || name == "." {
			return err
		}
		// Configs and their results change without the engine's knowing.
		leftOut := strings.HasPrefix(entry.Name(), ".") || holdsRuns && (entry.IsDir() || filepath.Ext(name) == ".toml")
		if leftOut && entry.IsDir() {
			return fs.SkipDir
		} else if leftOut {
			return nil
		}
		if files++; files > maxFiles {
			return fmt.Errorf("it holds more than %d files", maxFiles)
		}
		if checksum, isFile := storage.ChecksumOfFile(filepath.Join(path, name)); isFile {
			_, _ = fmt.Fprintf(digest, "%q %s\n", name, checksum) // a hash takes all
		}
		return nil
	})
	if err != nil {
		return "", fmt.Errorf("the folder %s cannot be read: %w", text.Quote(path), err)
	}
	return digest.Checksum(), nil
}

func holdsCurrentFolder(folder string) bool {
	folder, noFolder := filepath.Abs(folder)
	current, noCurrent := os.Getwd()
	way, noWay := filepath.Rel(folder, current)
	return noFolder == nil && noCurrent == nil && noWay == nil && filepath.IsLocal(way)
}

// checksumsOnNode spares a task reading an engine's files again for each game.
var checksumsOnNode sync.Map

func checksumOnNode(path string) string {
	known, _ := checksumsOnNode.LoadOrStore(path, sync.OnceValue(func() string {
		checksum, _ := checksumOfInput(path) // and an empty one matches none
		return checksum
	}))
	return known.(func() string)()
}

// checkOnNode makes sure that a node has the very program and inputs that a unit's key names.
func (e *Engine) checkOnNode() error {
	if len(e.Files) > 0 && checksumOnNode(e.Command[0]) != e.Files[0] {
		return fmt.Errorf("the engine %s is missing on this node, or is not the one that the run started with", e.Command[0])
	}
	for _, in := range e.Inputs {
		if checksumOnNode(in.Path) != in.Checksum {
			return fmt.Errorf("the engine's input %s is missing on this node, or has changed since the run started", in.Path)
		}
	}
	return nil
}
