package experiments

import (
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/evallab/evallab/eval"
	"github.com/evallab/evallab/game/blokus"
	"github.com/evallab/evallab/internal/compute/kernel"
)

const networksConfig = "testdata/networks.toml"

// testdata/policy-version-1 is a run of policy.toml with version 1 of its units. A new run has the
// same bytes only while features, moves, searches and training all stay as they were.
func TestALadderOpensAndGivesTheSameBytesWhateverTheWorkersAndKernel(t *testing.T) {
	const path = "testdata/policy.toml"
	stored, out := readResults(t, "testdata/policy-version-1"), t.TempDir()
	m, err := eval.Decode([]byte(stored["models/taught.model"]), blokus.Game{})
	if err != nil || !m.HasPolicy() || *m.Search != (eval.Search{Exploration: 1.5, StoneValue: 0.01, Width: 8}) {
		t.Fatalf("%+v, %v", m, err)
	}
	writeFiles(t, out, stored)
	if units := runConfig(t, path, Options{Out: out}).manifest(t).Units; units.Computed != 0 {
		t.Errorf("the units were not all reused: %+v", units)
	}
	for i, k := range kernel.Supported() {
		restore := kernel.Use(k)
		stored.expectIn(t, runConfig(t, path, Options{Workers: 1 + i}).cutTo(t, stored))
		restore()
	}
}

const smallLadder = `game = "othello"
	[model.m]
	features = "classic"
	stages = []
	learner = "ladder"
	layers = 32
	generations = 5
	games = 12
	simulations = 4
	passes = 20
	gate_games = 6
	rating_games = 10
`

func TestOnlyWinnersArePromotedAndTimeIsKnownAfterARerun(t *testing.T) {
	o, path := Options{Out: t.TempDir()}, writeConfig(t, smallLadder)
	first := runConfig(t, path, o)
	verdicts, champion := map[string]bool{}, 0
	for i, row := range first.rows(t, "generations") {
		score, _ := strconv.ParseFloat(row["gate_score"], 64)
		if verdicts[row["promoted"]] = true; (score > 0.5) != (row["promoted"] == "yes") || row["elo"] == "" {
			t.Errorf("generation %v", row)
		} else if score > 0.5 {
			champion = i + 1
		}
	}
	if len(verdicts) != 2 {
		t.Fatalf("the gates gave only %v", verdicts)
	}
	if shorter := runConfig(t, path, Options{}, fmt.Sprint("model.m.generations=", champion)); shorter["models/m.model"] != first["models/m.model"] {
		t.Errorf("the model is not that of generation %d", champion)
	}

	again, seconds := runConfig(t, path, o), first.manifest(t).CoreSeconds["m"]
	if len(seconds) != 5 || !slices.IsSorted(seconds) || !slices.Equal(again.manifest(t).CoreSeconds["m"], seconds) || again["plots/elo_by_time.svg"] == "" {
		t.Errorf("the seconds are %v, and then %v", seconds, again.manifest(t).CoreSeconds)
	}
	if err := os.RemoveAll(filepath.Join(o.Out, ".evallab", "timings")); err != nil {
		t.Fatal(err)
	}
	if lost := runConfig(t, path, o); !math.IsNaN(lost.manifest(t).CoreSeconds["m"][0]) || lost["plots/elo_by_generation.svg"] != first["plots/elo_by_generation.svg"] {
		t.Errorf("without timings the seconds are %v", lost.manifest(t).CoreSeconds)
	}
}

func TestALadderRunsOnEveryGameAndGoesOnFromAnother(t *testing.T) {
	const brief = "learner = 'ladder'\ngenerations = 1\ngames = 1\nsimulations = 2\ngate_games = 0\n"
	for _, name := range []string{"blokus", "othello", "shogi"} {
		r := runConfig(t, writeConfig(t, fmt.Sprintf("game = %q\n[model.a]\nlayers = 32\n%s[model.b]\nfrom = 'a'\n%[2]s", name, brief)), Options{})
		if rows := r.rows(t, "generations"); len(rows) != 2 || rows[1]["positions"] == "0" || r["models/a.model"] == r["models/b.model"] {
			t.Errorf("%s gives %v", name, rows)
		}
	}
}

func TestALadderThatPromotesNothingSaysSo(t *testing.T) {
	var messages strings.Builder
	// Every game is over within its opening, so each gate is drawn.
	runConfig(t, writeConfig(t, smallLadder+"random_plies = 500"), Options{Progress: &messages}, "model.m.generations=1")
	if !strings.Contains(messages.String(), "warning: model m, seed 1: no generation passed its gate") {
		t.Error(messages.String())
	}
}

func TestMistakesAboutNetworksAreFoundBeforeAnyWork(t *testing.T) {
	const preamble = "game = 'othello'\n[records.r]\n[model.plain]\n[model.m]\n" // four lines
	const ladder, fitted = "learner = 'ladder'\n", "records = 'r'\n"
	for content, want := range map[string]string{
		"layers = [32]":                                         ":5: model.m.layers: a network needs records",
		fitted + "layers = [48]":                                ":6: model.m.layers: a layer's units must be a multiple of 32",
		fitted + "layers = [1024]":                              ":6: model.m.layers: the network would have",
		fitted + "guide = 'm'":                                  "need each other in a circle",
		ladder + "layers = [32,32,32,32,32]":                    ":6: model.m.layers: a network has 1 to 4 hidden layers",
		ladder + "policy = true":                                ":6: model.m.policy: these features describe no moves",
		ladder + "from = 'plain'":                               ":6: model.m.from: plain is no network",
		ladder + "simulations = [8, 16, 32]":                    ":6: model.m.simulations: must be one number, or those of the first and the last",
		ladder + "gate_games = 3":                               ":6: model.m.gate_games: must be even",
		ladder + "label = 'win_rate'":                           ":6: model.m.label: ",
		ladder + "play.widht = 3":                               `:6: model.m.play.widht: unknown key; did you mean "width"?`,
		"[player.p]\nkind = 'puct'":                             `:5: player.p: the key "model" is missing`,
		"[player.p]\nkind = 'puct'\nmodel = 'm'\npolicy = true": ":8: player.p.policy: m has no policy",
		"[player.p]\nkind = 'puct'\nmodel = 'm'\n[match.x]\nplayers = ['p', 'm']\ndepth = 2": "p searches and has no limit: set nodes or movetime",
	} {
		if _, err := Load(writeConfig(t, preamble+content), Overrides{}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q:\n got %v\nwant %s", content, err, want)
		}
	}
}
