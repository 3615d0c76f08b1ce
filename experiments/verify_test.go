package experiments

import (
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

func TestVerifyFindsEachKindOfDifference(t *testing.T) {
	const timed = "player.timed = { kind = 'uct', movetime = '1ms' }\nplayer.r.kind = 'random'\nplayer.s.kind = 'random'\nmatch.m = { players = ['r', 's', 'timed'], games = 2 }"
	path, stored := writeConfig(t, brief+timed), t.TempDir()
	was := runConfig(t, path, Options{Out: stored})
	verify := func() Verdict {
		v, err := mustLoad(t, path).Verify(t.Context(), stored, Options{Out: t.TempDir()})
		if err != nil {
			t.Fatal(err)
		}
		return v
	}
	// Neither the line ends of a checkout nor the fewer columns of an earlier release count.
	older := was.cutTo(t, results{"tables/errors.csv": "model,positions,mean_error\n"})
	writeFiles(t, stored, results{
		"tables/errors.csv":  strings.ReplaceAll(older["tables/errors.csv"], "\n", "\r\n"),
		"tables/matches.csv": strings.ReplaceAll(was["tables/matches.csv"], ",timed,", ",timed,7"),
	})
	if v := verify(); v.Differences != nil || v.Same < 8 || !slices.Equal(v.Unrepeatable, []string{"cross-m", "matches", "matches_by_repeat", "strength"}) {
		t.Errorf("got %+v", v)
	}

	changes := results{
		"tables/matches.csv":   strings.Replace(was["tables/matches.csv"], "m,r,s,", "m,r,x,", 1),
		"tables/errors.csv":    strings.Replace(was["tables/errors.csv"], "accuracy", "precision", 1),
		"tables/positions.csv": was["tables/positions.csv"] + strings.SplitAfter(was["tables/positions.csv"], "\n")[1],
		"tables/old.csv":       "a\n",
	}
	if writeFiles(t, stored, changes); os.Remove(filepath.Join(stored, "tables", "error_gaps.csv")) != nil {
		t.Fatal("could not remove a table")
	}
	before := readResults(t, stored)
	want := []string{
		"error_gaps.csv: is missing", "errors.csv:1: the columns are now model,", `matches.csv:2: opponent is "x", and comes out as "s"`,
		"old.csv: the config gives no such table", "positions.csv: has 2 rows, and comes out with 1",
	}
	if v := verify(); !slices.EqualFunc(v.Differences, want, strings.Contains) || !maps.Equal(before, readResults(t, stored)) {
		t.Errorf("got %q", v.Differences)
	}
}
