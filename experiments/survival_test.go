package experiments

import (
	"context"
	"errors"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/evallab/evallab/internal/storage/store"

	"github.com/evallab/evallab/internal/storage/runfolder"
)

// runUntilSaved saves a checkpoint at every chance, and stops once it has saved some files.
func runUntilSaved(t *testing.T, plan *Plan, out string, saves int) (finished bool) {
	t.Helper()
	ctx, stop := context.WithCancel(t.Context())
	defer stop()
	_, _, err := plan.run(ctx, Options{Out: out, Workers: 1}, func(s *store.Store) {
		s.Warn = func(message string) { t.Error(message) }
		s.CheckpointInterval, s.Saved = 0, func() {
			if saves--; saves <= 0 {
				stop()
			}
		}
	})
	if err != nil && !errors.Is(err, context.Canceled) {
		t.Fatal(err)
	}
	return err == nil
}

// everyKind holds configs that between them have every kind of unit, with their searches deep
// enough for a searcher's memory to matter.
var everyKind = map[string][]string{
	tiny: {"repeats=1"},
	batchConfig: {"records.played.games=12", "records.played.nodes=300", "records.played.depth=9", "records.played.random_plies=0",
		"model.stones.passes=4", "model.stones.patience=0", "model.perceptron.passes=5"},
	siblingsConfig:             {"records.main.nodes=200", "records.main.depth=9", "records.main.max_plies=0", "records.main.games=5", "model.learned.games=2", "model.learned.depth=1"},
	pvsConfig:                  {"model.taught.rating_games=0"}, // since the plot of Elo by time does not repeat
	networksConfig:             nil,
	nnueConfig:                 nil,
	"testdata/tournament.toml": {"repeats=1"},
}

func mustLoad(t *testing.T, path string, set ...string) *Plan {
	t.Helper()
	plan, err := Load(path, Overrides{Set: set})
	if err != nil {
		t.Fatal(err)
	}
	return plan
}

func TestARunThatIsStoppedAgainAndAgainEndsInTheSameBytes(t *testing.T) {
	kinds := map[string]bool{}
	for path, set := range everyKind {
		plan, out := mustLoad(t, path, set...), t.TempDir()
		for stops := 0; !runUntilSaved(t, plan, out, 1+stops%3); stops++ {
			checkpoints, _ := filepath.Glob(filepath.Join(out, "units", "*.draft"))
			for _, checkpoint := range checkpoints {
				kind, _, _ := strings.Cut(filepath.Base(checkpoint), "-")
				if content, _ := os.ReadFile(checkpoint); strings.Contains(string(content), `"hidden"`) {
					kind = "perceptron"
				}
				kinds[kind] = true
			}
			if stops > 1000 {
				t.Fatalf("%s gets nowhere", path)
			}
		}
		readResults(t, out).expectIn(t, runConfig(t, path, Options{}, set...))
	}
	want := []string{"agreement", "comparison", "correction", "fit", "labels", "leaves", "lessons", "network", "nnue", "pair", "pairs", "perceptron", "positions", "probcut", "selfplay", "training", "tuning"}
	if got := slices.Sorted(maps.Keys(kinds)); !slices.Equal(got, want) {
		t.Errorf("there were checkpoints of %v", got)
	}
}

// testdata/drafts-version-1 holds a checkpoint of each form, from those runs.
func TestVersion1CheckpointsAreTakenUp(t *testing.T) {
	for path, set := range everyKind {
		if path == nnueConfig { // whose checkpoint is large, and has a test of its own in a smaller game
			continue
		}
		var messages strings.Builder
		o := Options{Out: t.TempDir(), Progress: &messages}
		if err := os.CopyFS(filepath.Join(o.Out, "units"), os.DirFS("testdata/drafts-version-1/"+strings.TrimSuffix(filepath.Base(path), ".toml"))); err != nil {
			t.Fatal(err)
		}
		// A checkpoint that was not read would still be there, and one that was not understood draws a warning.
		if runConfig(t, path, o, set...).expectIn(t, runConfig(t, path, Options{}, set...)); strings.Contains(messages.String(), "computing it again") {
			t.Error(messages.String())
		}
	}
}

func TestASecondRunOnAFolderIsRefused(t *testing.T) {
	plan, o := mustLoad(t, tiny), Options{Out: t.TempDir()}
	var second error
	interfere := func(s *store.Store) { s.Saved = func() { _, second = plan.Run(t.Context(), o) } }
	if _, _, err := plan.run(t.Context(), Options{Out: o.Out, Workers: 1}, interfere); err != nil || !errors.Is(second, runfolder.ErrBusy) || !strings.Contains(second.Error(), "(process ") {
		t.Errorf("the first gives %v, and the second %v", err, second)
	}
	if units := runConfig(t, tiny, o).manifest(t).Units; units.Computed > 0 {
		t.Errorf("a third has %+v", units)
	}
}

func writeFiles(t *testing.T, folder string, files results) {
	t.Helper()
	for path, content := range files {
		path = filepath.Join(folder, path)
		if err := errors.Join(os.MkdirAll(filepath.Dir(path), 0o700), os.WriteFile(path, []byte(content), 0o600)); err != nil {
			t.Fatal(err)
		}
	}
}

func TestNoForeignFileIsReplaced(t *testing.T) {
	path := writeConfig(t, brief+"export.e.records = 'r'\nrecords.r.games = 2\n")
	for _, name := range []string{"report.md", "manifest.toml", "tables/errors.csv", "models/a-epsilon-1.model", "datasets/e.csv"} {
		o, theirs := Options{Out: t.TempDir()}, results{name: "mine", "units/1.partial": "mine", "tables/mine.csv": "mine"}
		writeFiles(t, o.Out, results{".evallab/lock": ""})
		writeFiles(t, o.Out, theirs)
		_, err := mustLoad(t, path).Run(t.Context(), o)
		got := readResults(t, o.Out)
		if err == nil || !strings.Contains(filepath.ToSlash(err.Error()), name+" is in the way") || got[name] != "mine" || got["report.html"] != "" {
			t.Fatalf("%s: got %v", name, err)
		}
		if err := os.Rename(filepath.Join(o.Out, name), filepath.Join(o.Out, "moved")); err != nil {
			t.Fatal(err)
		}
		delete(theirs, name)
		theirs.expectIn(t, runConfig(t, path, o))
	}
}

func TestStaleFilesGoAndChangedOnesAreKept(t *testing.T) {
	o, duel := Options{Out: t.TempDir()}, "match.m = { players = ['a'], depth = 1, games = 2 }\n"
	runConfig(t, writeConfig(t, brief+duel+"model.old.episodes = 1\n[table.stale]\n[table.edited]"), o)
	writeFiles(t, o.Out, results{"tables/edited.csv": "notes", "tables/errors.csv": "more notes", "tables/mine.csv": "mine"})
	path := writeConfig(t, brief)
	got, want := runConfig(t, path, o), runConfig(t, path, Options{})
	maps.Copy(want, results{"tables/edited.csv": "notes", "replaced/1/tables/errors.csv": "more notes", "tables/mine.csv": "mine", "models/old.model": got["models/old.model"]})
	maps.DeleteFunc(got, func(path, _ string) bool {
		return strings.HasPrefix(path, "units/") || strings.HasPrefix(path, ".evallab/")
	})
	got.expectIn(t, want)
	if _, err := os.Stat(filepath.Join(o.Out, "games")); err == nil || got["replaced/1/tables/errors.csv"] == "" || got["tables/edited.csv"] == "" || got["models/old.model"] == "" {
		t.Errorf("the folder holds %v", slices.Sorted(maps.Keys(got)))
	}
}

func TestGamesThatAConfigReadsAreNotStale(t *testing.T) {
	o, game := Options{Out: t.TempDir()}, "games/m/a.vs.b/seed-1-game-0002.ggf"
	runConfig(t, writeConfig(t, "game = 'othello'\nplayer = { a.kind = 'random', b.kind = 'random' }\nmatch.m = { players = ['a', 'b'], games = 2 }"), o)
	got := runConfig(t, writeConfig(t, "game = 'othello'\nrecords.r.files = '"+filepath.Join(o.Out, game)+"'"), o)
	if got[game] == "" || got["games/m/a.vs.b/seed-1-game-0001.ggf"] != "" {
		t.Errorf("the folder holds %v", slices.Sorted(maps.Keys(got)))
	}
}

func TestTheResultsInAFreshCloneGiveWayAndAreNotLost(t *testing.T) {
	o, committed := Options{Out: t.TempDir()}, runConfig(t, writeConfig(t, brief+"[table.stale]"), Options{})
	maps.DeleteFunc(committed, func(path, _ string) bool {
		return !strings.HasPrefix(path, "report.") && !strings.HasPrefix(path, "tables/") && !strings.HasPrefix(path, "plots/")
	})
	writeFiles(t, o.Out, committed)
	got := runConfig(t, writeConfig(t, brief), o, "seed=2")
	for path, content := range committed {
		if got[path] != content && got["replaced/1/"+path] != content || got["tables/stale.csv"] != "" {
			t.Errorf("%s is lost, or the stale table is still there", path)
		}
	}
}

func TestAnEditedRecordRedoesOnlyWhatDependsOnIt(t *testing.T) {
	games := runConfig(t, writeConfig(t, "game = 'othello'\nplayer.a.kind = 'random'\nmodel.m = { features = 'five_parameters', weights.bp = 1 }\n"+
		"scan.s = { model = 'm', planes = ['kn'], weights = [1], ranges = ['20-30'], depth = 1, random_plies = 12, games = 1100 }"), Options{})
	lines := strings.SplitAfter(games["games/scan.s/kn+_20-30-seed-1.txt"], "\n")
	path := writeConfig(t, "game = 'othello'\nrecords.r = { files = 'games.txt', solve_empties = 4 }\nmodel.online = { episodes = 1, rollouts = 1 }\n"+
		"model.fitted = { features = 'classic', stages = [], learner = 'least_squares', records = 'r' }")
	o := Options{Out: t.TempDir()}
	for _, computed := range []int{5, 2} { // three corrections, a fit and a training; then one correction and the fit
		writeFiles(t, filepath.Dir(path), results{"games.txt": strings.Join(lines, "")})
		got := runConfig(t, path, o)
		if want := runConfig(t, path, Options{}); got.manifest(t).Units.Computed != computed {
			t.Errorf("%d units were computed, want %d", got.manifest(t).Units.Computed, computed)
		} else {
			want.expectIn(t, got)
		}
		lines[600] = lines[0]
	}
}
