package input

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/evallab/evallab/game"
)

// Expand returns the files that a path stands for, sorted: the file itself, those
// that a glob matches, or those in a folder and below whose names are those of
// records, .txt, .csv or .tsv. It lists a folder's other files as left out.
func Expand(g game.Game, path string) (files, leftOut []string, err error) {
	matches := []string{path}
	if _, missing := os.Stat(path); missing != nil && strings.ContainsAny(path, "*?[") {
		if matches, err = filepath.Glob(path); err != nil {
			return nil, nil, fmt.Errorf("%s: %w", path, err)
		} else if len(matches) == 0 {
			return nil, nil, fmt.Errorf("%s: no file matches", path)
		}
	}
	for _, match := range matches {
		if info, err := os.Stat(match); err != nil || !info.IsDir() || match == stdinName {
			files = append(files, match) // reading it will say what is wrong
			continue
		}
		inside, err := filesUnder(match)
		if err != nil {
			return nil, nil, err
		}
		for _, file := range inside {
			if namedLikeGames(g, file) {
				files = append(files, file)
			} else {
				leftOut = append(leftOut, file)
			}
		}
	}
	if len(files) == 0 {
		return nil, nil, fmt.Errorf("%s: no file there is named like records of %s", path, g.Name())
	}
	return files, leftOut, nil
}

// filesUnder passes over hidden files and folders.
func filesUnder(folder string) (files []string, err error) {
	err = fs.WalkDir(os.DirFS(folder), ".", func(path string, entry fs.DirEntry, err error) error {
		switch {
		case err != nil:
			return fmt.Errorf("%s: %w", filepath.Join(folder, path), errors.Unwrap(err))
		case path != "." && strings.HasPrefix(entry.Name(), "."):
			if entry.IsDir() {
				return fs.SkipDir
			}
		case !entry.IsDir():
			files = append(files, filepath.Join(folder, path))
		}
		return nil
	})
	return files, err
}

// plainName returns a file's name in lower case, and without any .gz.
func plainName(path string) string { return strings.TrimSuffix(strings.ToLower(path), ".gz") }

func namedLikeGames(g game.Game, path string) bool {
	reader, ok := g.(game.RecordReader)
	return ok && reader.IsRecordFile(plainName(path), nil) || slices.Contains([]string{".txt", ".csv", ".tsv"}, filepath.Ext(plainName(path)))
}
