package experiments

import (
	"encoding/csv"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"math"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/evallab/evallab/experiments/internal/data"
	"github.com/evallab/evallab/experiments/internal/present"

	"github.com/BurntSushi/toml"

	"github.com/evallab/evallab/eval"
	"github.com/evallab/evallab/game/blokus"
	"github.com/evallab/evallab/internal/compute/kernel"
	"github.com/evallab/evallab/tdmc"
)

const tiny = "testdata/tiny.toml"

// results is the files of a run, by their paths in its folder.
type results map[string]string

func runConfig(t *testing.T, path string, o Options, set ...string) results {
	t.Helper()
	plan, err := Load(path, Overrides{Set: set})
	if err != nil {
		t.Fatal(err)
	}
	if o.Out == "" {
		o.Out = t.TempDir()
	}
	if _, err := plan.Run(t.Context(), o); err != nil {
		t.Fatal(err)
	}
	return readResults(t, o.Out)
}

func readResults(t *testing.T, folder string) results {
	t.Helper()
	files, root := results{}, os.DirFS(folder)
	err := fs.WalkDir(root, ".", func(path string, entry fs.DirEntry, err error) error {
		if err == nil && !entry.IsDir() {
			var content []byte
			content, err = fs.ReadFile(root, path)
			files[path] = string(content)
		}
		return err
	})
	if err != nil {
		t.Fatal(err)
	}
	return files
}

// expectIn checks that each of the files, but for the manifest and timings, is in other too.
func (r results) expectIn(t *testing.T, other results) {
	t.Helper()
	for path, content := range r {
		if path != "manifest.toml" && !strings.HasPrefix(path, ".evallab/timings/") && other[path] != content {
			t.Errorf("%s differs or is missing", path)
		}
	}
}

// cutTo drops the columns that tables have gained at their ends since an earlier run.
func (r results) cutTo(t *testing.T, earlier results) results {
	t.Helper()
	cut := maps.Clone(r)
	for path, content := range earlier {
		if header, _, _ := strings.Cut(content, "\n"); strings.HasPrefix(path, "tables/") && strings.HasPrefix(r[path], header+",") {
			rows, err := csv.NewReader(strings.NewReader(r[path])).ReadAll()
			for i := range rows {
				rows[i] = rows[i][:strings.Count(header, ",")+1]
			}
			var out strings.Builder
			if err := errors.Join(err, csv.NewWriter(&out).WriteAll(rows)); err != nil {
				t.Fatal(err)
			}
			cut[path] = out.String()
		}
	}
	return cut
}

func (r results) manifest(t *testing.T) (m present.Manifest) {
	t.Helper()
	if _, err := toml.Decode(r["manifest.toml"], &m); err != nil {
		t.Fatal(err)
	}
	return m
}

// rows returns a table's rows, each by column.
func (r results) rows(t *testing.T, table string) (rows []map[string]string) {
	t.Helper()
	records, err := csv.NewReader(strings.NewReader(r["tables/"+table+".csv"])).ReadAll()
	if err != nil || len(records) < 2 {
		t.Fatalf("%s has no rows: %v", table, err)
	}
	for _, record := range records[1:] {
		row := map[string]string{}
		for i, column := range records[0] {
			row[column] = record[i]
		}
		rows = append(rows, row)
	}
	return rows
}

func expectNumber(t *testing.T, row map[string]string, column string, want float64) {
	t.Helper()
	if got, err := strconv.ParseFloat(row[column], 64); err != nil || math.Abs(got-want) > 1e-4 {
		t.Errorf("%s is %s, want %v, in %v", column, row[column], want, row)
	}
}

func TestSameBytesWhateverTheWorkersAndKernel(t *testing.T) {
	want := runConfig(t, tiny, Options{Workers: 1})
	for _, path := range []string{
		"report.md", "report.html", "tables/errors.csv", "plots/weight_maps.png", "plots/match_scores.svg",
		"models/rate.model", "models/seed-2/stones.model", "games/duel/rate.vs.mc/seed-2-game-0002.blksgf",
	} {
		if want[path] == "" {
			t.Errorf("%s was not written", path)
		}
	}
	for i, k := range kernel.Supported() {
		restore := kernel.Use(k)
		want.expectIn(t, runConfig(t, tiny, Options{Workers: 2 + 3*i}))
		restore()
	}
}

func TestARerunComputesOnlyWhatIsMissingDamagedOrChanged(t *testing.T) {
	var messages strings.Builder
	o := Options{Out: t.TempDir(), Progress: &messages}
	want := runConfig(t, tiny, o)
	units, _ := filepath.Glob(filepath.Join(o.Out, "units", "*"))
	for round := range 2 {
		lost := 0
		for i := round; i < len(units); i, lost = i+2, lost+1 {
			if err := os.Truncate(units[i], 200); err != nil || i%3 == 0 && os.Remove(units[i]) != nil {
				t.Fatal("could not spoil", units[i])
			}
		}
		got := runConfig(t, tiny, o)
		if want.expectIn(t, got); got.manifest(t).Units.Computed != lost {
			t.Errorf("%d units were computed for %d lost", got.manifest(t).Units.Computed, lost)
		}
	}
	if !strings.Contains(messages.String(), "does not match its checksum") {
		t.Errorf("no word of the damage in:\n%s", &messages)
	}
	for set, units := range map[string]int{"match.duel.games=4": 2, "model.stones.alpha=0.1": 4, "description=x": 0} {
		if got := runConfig(t, tiny, o, set).manifest(t).Units.Computed; got != units {
			t.Errorf("%s computes %d units, want %d", set, got, units)
		}
	}
}

func TestAModelDependsOnNeitherCheckpointsNorRepeats(t *testing.T) {
	want, got := runConfig(t, tiny, Options{}), runConfig(t, tiny, Options{}, "seed=2", "repeats=1", "model.rate.checkpoints=9")
	for _, name := range []string{"rate.model", "stones.model"} {
		if got["models/"+name] != want["models/seed-2/"+name] || got["models/"+name] == want["models/"+name] {
			t.Errorf("%s with seed 2 is not the second repeat's", name)
		}
	}
}

// storedTestGames returns the labelled games of seed 1.
func (r results) storedTestGames(t *testing.T) []data.LabelledGame {
	t.Helper()
	for path, content := range r {
		var unit struct {
			Input  struct{ Seed int }
			Output []data.LabelledGame
		}
		_, body, _ := strings.Cut(content, "\n")
		if strings.HasPrefix(path, "units/positions-") && json.Unmarshal([]byte(body), &unit) == nil && unit.Input.Seed == 1 {
			return unit.Output
		}
	}
	t.Fatal("no unit holds the test positions")
	return nil
}

func TestErrorsFollowFromTheModelFileAndTheStoredLabels(t *testing.T) {
	r := runConfig(t, tiny, Options{})
	m, err := eval.Decode([]byte(r["models/stones.model"]), blokus.Game{})
	if err != nil {
		t.Fatal(err)
	}
	var absolute, squared, correct, stones float64
	const positions = 3 * 4
	for _, g := range r.storedTestGames(t) {
		for i, winRate := range g.WinRates {
			record, _ := blokus.Game{}.ParseLine(strings.Join(strings.Fields(g.Line)[:8+i], " "))
			output := eval.Dot(m.Weights, m.Features.AppendFeatures(nil, record.End()))
			predicted := m.Sigmoids[i/2].At(output)
			absolute, squared = absolute+math.Abs(predicted-winRate), squared+(predicted-winRate)*(predicted-winRate)
			if stones += math.Abs(output - g.StoneDiffs[i]); (predicted-0.5)*(winRate-0.5) > 0 {
				correct++
			}
		}
	}
	repeats := r.rows(t, "errors_by_repeat") // rate with seeds 1 and 2, then stones
	expectNumber(t, repeats[2], "mean_error", absolute/positions)
	expectNumber(t, repeats[2], "rms_error", math.Sqrt(squared/positions))
	expectNumber(t, repeats[2], "accuracy", correct/positions)
	expectNumber(t, repeats[2], "stone_error", stones/positions)

	var e [4]float64
	for i := range e {
		e[i], _ = strconv.ParseFloat(repeats[i]["mean_error"], 64)
	}
	const t1 = 12.7062 // Student's t for two repeats
	expectNumber(t, r.rows(t, "errors")[1], "mean_error", (e[2]+e[3])/2)
	expectNumber(t, r.rows(t, "learning_curves")[3], "mean_error", (e[2]+e[3])/2)
	expectNumber(t, r.rows(t, "error_gaps")[0], "gap_high", (e[2]-e[0]+e[3]-e[1])/2+t1*math.Abs(e[2]-e[0]-e[3]+e[1])/2)
}

func TestMatchTotalsFollowFromTheSavedGames(t *testing.T) {
	r := runConfig(t, tiny, Options{}, "match.duel.games=6")
	want := map[string]float64{"wins": 0, "draws": 0, "losses": 0}
	everything := strings.Join(slices.Collect(maps.Values(r)), "")
	for _, found := range regexp.MustCompile(`PB\[(\w+)\]PW\[(\w+)\]RE\[(.)`).FindAllStringSubmatch(everything, -1) {
		winner := map[string]string{"B": found[1], "W": found[2]}[found[3]]
		want[map[string]string{"rate": "wins", "": "draws", "mc": "losses"}[winner]]++
	}
	want["score"] = (want["wins"] + want["draws"]/2) / 12
	for column, value := range want {
		expectNumber(t, r.rows(t, "matches")[0], column, value)
	}
}

func TestEveryKindOfPlayerPlaysAndTheClockIsMarked(t *testing.T) {
	model, _ := filepath.Abs("../eval/testdata/version-1.model")
	r := runConfig(t, writeConfig(t, fmt.Sprintf(`game = "blokus"
		model.old.file = %q
		player.random.kind = "random"
		player.greedy = { kind = "greedy", model = "old" }
		player.timed = { kind = "alpha_beta", model = "old", movetime = "1ms" }
		match.m = { players = ["random", "greedy", "old", "timed"], depth = 1, games = 2 }`, model)), Options{})
	var got []string
	for _, row := range r.rows(t, "matches") {
		got = append(got, row["player"]+" "+row["opponent"]+" "+row["repeatable"])
	}
	if want := []string{"random greedy yes", "random old yes", "random timed no", "greedy old yes", "greedy timed no", "old timed no"}; !slices.Equal(got, want) {
		t.Errorf("got %q", got)
	}
	if r.manifest(t).Inputs[model] == "" {
		t.Error("the manifest has no checksum of the model file")
	}
}

const brief = "game = 'blokus'\nmodel.a = { episodes = 1, rollouts = 1, sweep.epsilon = [0.5, 1] }\npositions.p = { games = 1, rollouts = 1 }\n"

func TestPublishedFiguresStandBesideTheirRow(t *testing.T) {
	r := runConfig(t, writeConfig(t, brief+`table.t = { source = "A Paper", published."a(epsilon=1)".mean_error = 0.25 }`), Options{})
	rows := r.rows(t, "t")
	if expectNumber(t, rows[1], "published_mean_error", 0.25); rows[0]["published_mean_error"]+rows[1]["published_accuracy"] != "" {
		t.Errorf("figures that were not given appear in %v", rows)
	}
	if !strings.Contains(r["report.md"], "not measured here: the config quotes it from A Paper") {
		t.Errorf("the report does not mark them:\n%s", r["report.md"])
	}
}

func TestADivergedLearnerStopsTheRun(t *testing.T) {
	plan, err := Load(tiny, Overrides{Set: []string{"model.stones.alpha=1e6"}})
	if err != nil {
		t.Fatal(err)
	}
	out := t.TempDir()
	_, err = plan.Run(t.Context(), Options{Out: out, Workers: 1})
	if !errors.Is(err, tdmc.ErrDiverged) || !strings.HasPrefix(err.Error(), "model stones, seed 1: ") || readResults(t, out)["report.md"] != "" {
		t.Errorf("got %v", err)
	}
}

// testdata/version-1 is a run of tiny.toml in version 1 of the unit and manifest
// formats, without its plots and pages.
func TestAVersion1RunStillOpens(t *testing.T) {
	stored, out := readResults(t, "testdata/version-1"), t.TempDir()
	if err := os.CopyFS(out, os.DirFS("testdata/version-1")); err != nil {
		t.Fatal(err)
	}
	got := runConfig(t, tiny, Options{Out: out})
	if units := got.manifest(t).Units; units.Computed != 0 || units.Reused != stored.manifest(t).Units.Computed {
		t.Errorf("the units were not all reused: %+v", units)
	}
	stored.expectIn(t, got.cutTo(t, stored))
	// If only this fails, an algorithm has changed, and its units need a new version.
	stored.expectIn(t, runConfig(t, tiny, Options{}).cutTo(t, stored))
}
