package experiments

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

// configWithGames writes a config, and the file games.txt beside it.
func configWithGames(t *testing.T, games, config string) string {
	t.Helper()
	path := writeConfig(t, config)
	if err := os.WriteFile(filepath.Join(filepath.Dir(path), "games.txt"), []byte(games), 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

func faultFile(t *testing.T, name string) string {
	t.Helper()
	content, err := os.ReadFile("../internal/input/testdata/faults/" + name)
	if err != nil {
		t.Fatal(err)
	}
	return string(content)
}

// joinedColumn returns the cells of a file's column, or "" if it has none of that name.
func (r results) joinedColumn(t *testing.T, path, name string) string {
	t.Helper()
	var cells []string
	for _, row := range (results{"tables/x.csv": r[path]}).rows(t, "x") {
		cells = append(cells, row[name])
	}
	return strings.TrimSpace(strings.Join(cells, " "))
}

const exportOfGames = "records.r.files = 'games.txt'\nexport.e.records = 'r'\n"

func TestStatedEndingsBecomeLabels(t *testing.T) {
	for name, want := range map[string]string{
		"kachi.csa": "0 1", "summary.csa": "0 1", "timeup.csa": "0 1 0 1", "ki2end.ki2": "1 0 1", "dojo.kif": "1 0 1",
		"usiend.usi": strings.TrimSpace(strings.Repeat("0.5 ", 12)),
	} {
		r := runConfig(t, configWithGames(t, faultFile(t, name), "game = 'shogi'\n"+exportOfGames), Options{})
		if got := r.joinedColumn(t, "datasets/e.csv", "win_rate"); got != want {
			t.Errorf("%s has the labels %s, want %s", name, got, want)
		}
	}
}

func TestTablesOfOtherPrograms(t *testing.T) {
	const config = "game = 'othello'\n" + exportOfGames
	const refusal = "games.txt:2: the labels in win_rate seem to run from -1 to 1"
	if _, err := Load(configWithGames(t, faultFile(t, "signed.csv"), config), Overrides{}); err == nil || !strings.Contains(err.Error(), refusal) {
		t.Errorf("signed.csv gives %v", err)
	}
	r := runConfig(t, configWithGames(t, faultFile(t, "splits.csv"), config), Options{})
	if got := r.joinedColumn(t, "datasets/e.csv", "split") + " " + r.joinedColumn(t, "datasets/e.csv", "win_rate"); got != "training validation validation 0.4 0.6 0.5" {
		t.Errorf("splits.csv gives %s", got)
	}
}

func TestForfeitsAreCountedApartAndCanBeLeftOut(t *testing.T) {
	const games = "f5 1-0 {resignation}\nd3 0-1 {time}\nc4 1-0 {time}\ne6 0-1 {illegal_move}\nf5d6 * {disconnection}\nf5f6 1-0 {hang}\nd3c3b3d2e1d6d7e3f4 0-1 {time}\n"
	path := configWithGames(t, games, `game = "othello"
		records.all = { files = "games.txt" }
		records.some = { from = "all", leave_out = ["time", "disconnection"], solve_empties = 4 }
		export.e.records = "some"`)
	if warnings := mustLoad(t, path).Warnings(); len(warnings) != 1 || !strings.Contains(warnings[0], "why 1 of its games ended and not who won") {
		t.Errorf("the warnings are %q", warnings)
	}
	r := runConfig(t, path, Options{})
	for column, want := range map[string]string{
		"games": "7 3", "unfinished": "2 0", "lost_on_time": "3 3", "lost_by_foul": "1 1", "lost_by_disconnection": "1 1", "lost_by_default": "0 0", "left_out": "0 4",
	} {
		if got := r.joinedColumn(t, "tables/records.csv", column); got != want {
			t.Errorf("%s is %s, want %s", column, got, want)
		}
	}
	// The correction does not reach the short games, which keep their results.
	if got := r.joinedColumn(t, "datasets/e.csv", "win_rate"); got != "1 0 1 0 1 0 1 0 1 0 1" {
		t.Errorf("the labels are %s", got)
	}
	plain := runConfig(t, configWithGames(t, "f5 1-0 {resignation}", "game = 'othello'\n"+exportOfGames), Options{}, "records.r.leave_out=[]")
	if header, _, _ := strings.Cut(plain["tables/records.csv"], "\n"); !strings.HasSuffix(header, ",overturned") {
		t.Errorf("with no forfeits, the columns are %s", header)
	}
	for set, want := range map[string]string{"'time'": "none of the 1 game is not lost on time", "['tiem']": `"time"`} {
		_, err := Load(configWithGames(t, faultFile(t, "timeup.csa"), "game = 'shogi'\n"+exportOfGames), Overrides{Set: []string{"records.r.leave_out=" + set}})
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s gives %v", set, err)
		}
	}
}

// A unit is keyed by the moves and labels that were read, and never by a file's bytes. So
// when a reader is corrected, the units that rest on its mistake are the only ones lost.
func TestOnlyUnitsThatRestOnAChangedEndingAreComputedAgain(t *testing.T) {
	const config = `game = "othello"
		records.r = { files = "games.txt", validation = 0, test = 0 }
		model.m = { records = "r", features = "classic", stages = [], label = "result", learner = "logistic", passes = 2, patience = 0 }
		export.e = { records = "r", label = "win_rate", rollouts = 2 }`
	out := t.TempDir()
	run := func(ending string) results {
		return runConfig(t, configWithGames(t, "f5d6c3 "+ending, config), Options{Out: out})
	}
	first, otherCause, otherWinner := run("1-0 {resignation}"), run("1-0 {time}"), run("0-1 {time}")
	got := fmt.Sprint(first.manifest(t).Units.Computed, otherCause.manifest(t).Units.Computed, otherWinner.manifest(t).Units.Computed)
	if got != "2 0 1" || first["models/m.model"] == otherWinner["models/m.model"] {
		t.Errorf("the three runs compute %s units", got)
	}
}
