package dataset

import (
	"context"
	"errors"
	"fmt"

	"github.com/evallab/evallab/game"
	"github.com/evallab/evallab/internal/compute/parallel"
	"github.com/evallab/evallab/internal/input"
	"github.com/evallab/evallab/internal/input/records"
	"github.com/evallab/evallab/internal/storage"
)

// Collection is what some files hold.
type Collection struct {
	Games   []Game
	Skipped []*game.RecordError
	// Labelled says that the files are tables of labelled positions, not records.
	Labelled bool
	// Checksums holds that of each file.
	Checksums map[string]string
	Warnings  []string
}

// Read reads files on all cores, and keeps their games in order. A bad game is
// skipped; a file that cannot be read at all is an error.
func Read(ctx context.Context, g game.Game, paths []string) (all Collection, err error) {
	each, errs := make([]Collection, len(paths)), make([]error, len(paths))
	err = parallel.For(ctx, 0, len(paths), func(_ context.Context, i int) error {
		each[i], errs[i] = readFile(g, paths[i])
		return nil
	})
	if err = errors.Join(append(errs, err)...); err != nil {
		return Collection{}, err
	}
	all.Checksums = map[string]string{}
	for i, c := range each {
		if c.Labelled != each[0].Labelled {
			return Collection{}, fmt.Errorf("of %s and %s, one holds games and the other labelled positions; they cannot be mixed", paths[0], paths[i])
		}
		if len(c.Games)+len(c.Skipped) == 0 {
			c.Warnings = append(c.Warnings, paths[i]+" holds no games")
		}
		all.Games, all.Skipped = append(all.Games, c.Games...), append(all.Skipped, c.Skipped...)
		all.Warnings = append(all.Warnings, c.Warnings...)
		all.Labelled, all.Checksums[paths[i]] = c.Labelled, c.Checksums[paths[i]]
	}
	return all, nil
}

func readFile(g game.Game, path string) (c Collection, err error) {
	file, err := input.ReadFile(path, input.Games)
	if err != nil {
		return c, err
	}
	c.Checksums = map[string]string{path: storage.Checksum(file.Data)}
	if file, err = file.Unpacked(); err != nil {
		return c, err
	}
	if c.Labelled = file.NamedLikeTable() || file.IsTable(g); c.Labelled {
		return c, c.readTable(g, file)
	}
	for entry, err := range file.Entries(g) {
		if bad, ok := errors.AsType[*game.RecordError](err); ok {
			c.Skipped = append(c.Skipped, bad)
		} else if err != nil {
			return c, err
		} else {
			c.Games = append(c.Games, New(g, entry.Record))
		}
	}
	if n := withoutWinner(c.Games); n > 0 {
		c.Warnings = append(c.Warnings, fmt.Sprintf("%s says why %d of its games ended and not who won, so those have no result", path, n))
	}
	return c, nil
}

func withoutWinner(games []Game) (n int) {
	for _, g := range games {
		if g.Record.Cause == "" || g.Record.Stated != nil || records.IsEngineFailure(g.Record.Cause) {
			continue
		}
		if _, known := g.Record.Ending(); !known {
			n++
		}
	}
	return n
}
