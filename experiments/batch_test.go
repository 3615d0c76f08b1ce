package experiments

import (
	"errors"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/evallab/evallab/eval"
	"github.com/evallab/evallab/game/othello"
	"github.com/evallab/evallab/internal/compute/kernel"
	"github.com/evallab/evallab/internal/fit"
)

const batchConfig = "testdata/batch.toml"

func (r results) model(t *testing.T, name string) *eval.Model {
	t.Helper()
	m, err := eval.Decode([]byte(r["models/"+name+".model"]), othello.Game{})
	if err != nil {
		t.Fatal(err)
	}
	return m
}

func batchConfigWith(t *testing.T, more string) string {
	t.Helper()
	content, err := os.ReadFile(batchConfig)
	if err != nil {
		t.Fatal(err)
	}
	return writeConfig(t, string(content)+more)
}

// testdata/batch-version-1 is a run of batch.toml with version 1 of the units for
// records, labels and fits, and with models of version 2.
func TestABatchRunOpensAndGivesTheSameBytesWhateverTheWorkersAndKernel(t *testing.T) {
	stored, out := readResults(t, "testdata/batch-version-1"), t.TempDir()
	if err := os.CopyFS(out, os.DirFS("testdata/batch-version-1")); err != nil {
		t.Fatal(err)
	}
	want := runConfig(t, batchConfig, Options{Out: out})
	if stored.expectIn(t, want.cutTo(t, stored)); want.manifest(t).Units.Computed != 0 {
		t.Errorf("the units were not all reused: %+v", want.manifest(t).Units)
	}
	// If only this fails, an algorithm has changed, and its units need a new version.
	for i, k := range kernel.Supported() {
		restore := kernel.Use(k)
		runConfig(t, batchConfig, Options{Workers: 1 + 2*i}).expectIn(t, want)
		restore()
	}
}

func TestHeldOutErrorsFollowFromTheExportedTestGames(t *testing.T) {
	r := runConfig(t, batchConfigWith(t, "[export.all]\nrecords = 'played'\n[table.t]\nmodels = ['stones', 'given']\nmeasures = ['stone_rms_error']"), Options{})
	r["tables/all.csv"] = r["datasets/all.csv"]
	stones, solver := r.model(t, "stones"), othello.Game{}.NewSolver()
	given := &eval.Model{Weights: []float64{1, 0, 8, 0, 0, 1, 0, 4, 0, 0}}
	given.Features, _ = eval.NewFeatureSet(othello.Game{}, eval.FeatureSpec{Name: "classic", Planes: othello.Game{}.FeatureSpecs()[1].Planes, Stages: []int{30}, SideToMove: true})
	var squares [2]float64
	positions := 0.0
	for _, row := range r.rows(t, "all") {
		if row["split"] != "test" || len(row["position"]) != 2*(60-8) || strings.HasSuffix(row["position"], "pass") {
			continue
		}
		record, _ := othello.Game{}.ParseLine(row["position"])
		exact, _ := solver.Value(t.Context(), record.End())
		for i, m := range []*eval.Model{stones, given} {
			squares[i] += math.Pow(eval.Dot(m.Weights, m.Features.AppendFeatures(nil, record.End()))-float64(exact), 2)
		}
		positions++
	}
	expectNumber(t, r.rows(t, "positions")[0], "count", positions)
	for i, row := range r.rows(t, "t") {
		expectNumber(t, row, "stone_rms_error", math.Sqrt(squares[i]/positions))
	}
	if sets := r.rows(t, "records"); sets[0]["test"] != sets[1]["test"] || sets[0]["training"] != sets[1]["training"] {
		t.Errorf("the correction moved games between parts: %v", sets)
	}
}

func TestTrainingFromAnExportGivesTheSameModel(t *testing.T) {
	out := t.TempDir()
	const model = "\n[model.m]\nplanes = ['diagonal5']\nlearner = 'sigmoid_mse'\nrecords = 'corrected'\nrollouts = 7\n"
	want := runConfig(t, batchConfigWith(t, model+"[export.e]\nrecords = 'corrected'\nlabel = 'win_rate'\nrollouts = 7"), Options{Out: out})
	got := runConfig(t, writeConfig(t, fmt.Sprintf("game = 'othello'\nrecords.corrected.files = %q", filepath.Join(out, "datasets"))+model), Options{})
	if got["models/m.model"] != want["models/m.model"] || !slices.ContainsFunc(got.model(t, "m").Weights, func(w float64) bool { return w != 0 }) {
		t.Error("the models differ, or learned nothing")
	}
}

func TestEveryBatchLearnerBeatsGuessingOnEveryGame(t *testing.T) {
	for name, features := range map[string]string{"blokus": "planes = ['d0', 'score']", "othello": "features = 'classic'"} {
		r := runConfig(t, writeConfig(t, fmt.Sprintf(`game = %q
			records.random = { games = 400, solve_empties = 4, test = 0.2 }
			positions.late = { records = "random", plies = [16, 55], rollouts = 30 }
			[model.m]
			%s
			stages = [20]
			records = "random"
			rollouts = 2
			l2 = 300
			passes = 15
			sweep.learner = ["least_squares", "logistic", "sigmoid_mse", "td"]
			sweep.hidden = [0, 4]
			lambda = 0.5
			rounds = 2`, name, features)), Options{})
		baseline, _ := strconv.ParseFloat(r.rows(t, "positions")[0]["baseline_error"], 64)
		for _, row := range r.rows(t, "errors") {
			if got, err := strconv.ParseFloat(row["mean_error"], 64); err != nil || got > 0.9*baseline {
				t.Errorf("%s: %s has the error %v, and guessing %v", name, row["model"], got, baseline)
			}
		}
	}
}

func TestBadGamesAreCountedUnlessStrict(t *testing.T) {
	path := writeConfig(t, "game = 'othello'\n[records.r]\nfiles = ['*.txt', 'more']")
	folder := filepath.Dir(path)
	err := os.Mkdir(filepath.Join(folder, "more"), 0o700)
	for name, content := range map[string]string{"a.txt": "f5d6\n\n=1+1\nd3c3b3d2e1d6d7e3f4", "more/b.pgn": "1. f5", "more/notes.md": "?"} {
		err = errors.Join(err, os.WriteFile(filepath.Join(folder, name), []byte(content), 0o600))
	}
	plan, errLoad := Load(path, Overrides{})
	if err = errors.Join(err, errLoad); err != nil {
		t.Fatal(err)
	}
	const reason = `a.txt:3: game 2: move 1: "=1+1" is not a move`
	if w := plan.Warnings(); len(w) != 2 || !strings.HasSuffix(w[0], "notes.md") || !strings.Contains(w[1], reason) {
		t.Errorf("the warnings are %q", w)
	}
	r := runConfig(t, path, Options{})
	counts, skipped := r.rows(t, "records")[0], r.rows(t, "skipped_games")[0]
	if counts["games"]+counts["skipped"]+counts["unfinished"]+skipped["line"]+skipped["game"] != "31232" || len(r.manifest(t).Inputs) != 3 {
		t.Errorf("got %v and %v", counts, skipped)
	}
	if _, err := Load(path, Overrides{Set: []string{"records.r.strict=true"}}); err == nil || !strings.Contains(err.Error(), reason) {
		t.Errorf("strictly, got %v", err)
	}
}

func TestMistakesAboutRecordsAreFoundBeforeAnyWork(t *testing.T) {
	const preamble = "game = 'othello'\n[records.r]\n[model.m]\n" // three lines
	const fitted = "records = 'r'\n"
	for content, want := range map[string]string{
		"learner = 'logistic'": `:3: model.m: the key "records" is missing`,
		"hidden = 8":           ":4: model.m.hidden: a perceptron needs records",
		"label = 'search'":     ":4: model.m.label: a search label needs records",
		"records = 'rr'":       `:4: model.m.records: no set of records is called "rr"; did you mean "r"?`,
		"weights.parity = 1":   ":4: model.m.weights: can be given only for features with one weight to a plane",

		"features = 'classic'\nweights.corner = 1":               `:5: model.m.weights.corner: unknown key; did you mean "corners"?`,
		"features = 'classic'\nweights.stable = [1, 2]":          ":5: model.m.weights.stable: must be one number, or one for each of the 6 stages",
		fitted + "learner = 'least_squares'\nlabel = 'win_rate'": ":6: model.m.label: the learner least_squares predicts stone_diff",
		fitted + "label = 'search'\nhidden = 2":                  ":5: model.m.label: needs a teacher",
		fitted + "label = 'search'\nteacher = 'm'":               ":3: model.m: models and records need each other in a circle",

		"records = 's'\n[records.s]\nmodel = 'm'":                                     ":3: model.m: models and records need each other in a circle, among: m, s",
		"records = 's'\n[records.s]\ntest = 0.9":                                      ":4: model.m.records: s keeps no games for training",
		"[records.s]\nfiles = 'none/*.pgn'":                                           "none/*.pgn: no file matches",
		"[records.s]\nfiles = 'x.toml'":                                               `x.toml:1: game 1: move 1: "game" is not a move`,
		"[records.s]\nsearch_empties = 20":                                            ":5: records.s.search_empties: needs a model",
		"[records.s]\nvalidation = 0.6\ntest = 0.6":                                   ":6: records.s.test: validation and test add up to more than 1",
		"[positions.p]\nlabel = 'exact'":                                              ":4: positions.p: a label other than rollouts",
		"[positions.p]\nrecords = 'r'\nlabel = 'exact'":                               ":6: positions.p.label: exact values need empties",
		"[export.e]\nrecords = 'r'\nlabel = 'search'":                                 `:4: export.e: the key "teacher" is missing`,
		"[positions.p]\n[plot.error_by_ply]\nmeasure = 'stone_error'\nmodels = ['m']": "m predicts no stone difference",
	} {
		if _, err := Load(writeConfig(t, preamble+content), Overrides{}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q:\n got %v\nwant %s", content, err, want)
		}
	}
}

func TestADivergedFitStopsTheRun(t *testing.T) {
	plan, err := Load(batchConfig, Overrides{Set: []string{"model.stones.optimiser=fixed", "model.stones.beta=10"}})
	if err != nil {
		t.Fatal(err)
	}
	// Two more linear models inherit the step and are fitted beside it, so any of the three may fail first.
	if _, err = plan.Run(t.Context(), Options{Out: t.TempDir()}); !errors.Is(err, fit.ErrDiverged) || !regexp.MustCompile(`^model (stones|returns|taught), seed 1: stage 2: `).MatchString(err.Error()) {
		t.Errorf("got %v", err)
	}
}

func TestAConfigsOwnTableKeepsAStandardName(t *testing.T) {
	if row := runConfig(t, batchConfigWith(t, "[table.convergence]"), Options{}).rows(t, "convergence")[0]; row["mean_error"] == "" {
		t.Errorf("got %v", row)
	}
}

func TestGivenWeightsCanBeSwept(t *testing.T) {
	plan, err := Load(writeConfig(t, "game = 'othello'\n[model.m]\nfeatures = 'classic'\nstages = []\nsweep.weights = [{ stable = 2 }, { openness = -1 }]"), Overrides{})
	if err != nil {
		t.Fatal(err)
	}
	if got := fmt.Sprint(plan.sections.Models[0].Loaded.Weights, plan.sections.Models[1].Loaded.Weights); got != "[0 2 0 0 0] [0 0 0 -1 0]" {
		t.Errorf("got %s", got)
	}
}
