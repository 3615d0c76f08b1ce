package experiments

import (
	"crypto/sha256"
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/evallab/evallab/eval"
	"github.com/evallab/evallab/game/othello"
	"github.com/evallab/evallab/internal/compute/kernel"
)

const pvsConfig = "testdata/pvs.toml"

func (r results) othelloModel(t *testing.T, name string) *eval.Model {
	t.Helper()
	m, err := eval.Decode([]byte(r["models/"+name+".model"]), othello.Game{})
	if err != nil {
		t.Fatal(err)
	}
	return m
}

// testdata/pvs-version-1 is a run of pvs.toml with version 1 of its units.
func TestARunByPVSOpensAndGivesTheSameBytesWhateverTheWorkersAndKernel(t *testing.T) {
	stored, out := readResults(t, "testdata/pvs-version-1"), t.TempDir()
	writeFiles(t, out, stored)
	// The run has 15 units. It lacks only the diagnostics' match against a fixed opponent.
	if units := runConfig(t, pvsConfig, Options{Out: out}).manifest(t).Units; units.Reused != 15 || units.Computed != 1 {
		t.Errorf("the units were not all reused: %+v", units)
	}
	for i, k := range kernel.Supported() {
		restore := kernel.Use(k)
		stored.expectIn(t, runConfig(t, pvsConfig, Options{Workers: 1 + i}).cutTo(t, stored))
		restore()
	}

	linear, cutting := stored.othelloModel(t, "linear"), stored.othelloModel(t, "cutting")
	if s := cutting.PVS; !slices.Equal(linear.Weights, cutting.Weights) || s.Confidence != 1.5 || s.SolveEmpties != 3 || len(s.Cuts) == 0 ||
		len(s.Cuts) != len(stored.rows(t, "probcut")) {
		t.Errorf("ProbCut changed the weights, or gave %+v", s)
	}
	const featureWeights = (378 + 128 + 256 + 272 + 1) * 32
	weights := stored.othelloModel(t, "taught").Weights
	if i := slices.IndexFunc(weights, func(w float64) bool { return w*32 != math.Round(w*32) }); i < featureWeights || i > featureWeights+32 {
		t.Errorf("the first weight with over five binary places is number %d", i)
	}
}

func TestALadderLearnsByPVSInAnyGameWithoutCaptures(t *testing.T) {
	const ladder = "[model.m]\nlearner = 'ladder'\nsearch = 'pvs'\nlayers = 32\nstages = []\ngate_games = 0\nrating_games = 0\nnodes = 1\n"
	r := runConfig(t, writeConfig(t, "game = 'blokus'\n"+ladder+"generations = 1\ngames = 2"), Options{})
	if rows := r.rows(t, "generations"); len(rows) != 1 || rows[0]["positions"] == "0" {
		t.Errorf("Blokus gives %v", rows)
	}
	for _, label := range []string{"result", "final_stone_diff"} {
		r = runConfig(t, writeConfig(t, "game = 'othello'\n"+ladder+`features = "classic"
			generations = 2
			games = 100
			passes = 10
			alpha = 0.01
			[player.random]
			kind = "random"
			[match.x]
			players = ["m", "random"]
			depth = 2
			games = 40`), Options{}, "model.m.label="+label)
		if row := r.rows(t, "strength")[0]; row["verdict"] != "stronger" {
			t.Errorf("from %s it learns only %v", label, row)
		}
	}
}

func TestALadderByPVSFirstPlaysWithTheWholeModelThatItContinues(t *testing.T) {
	const ladder = "learner = 'ladder'\nsearch = 'pvs'\nlabel = 'final_stone_diff'\ngenerations = 1\ngames = 4\nnodes = 20\ngate_games = 0\nrating_games = 0\n"
	r := runConfig(t, writeConfig(t, "game = 'othello'\n[model.early]\nfeatures = 'classic'\nlayers = 32\n"+ladder+"[model.late]\nfrom = 'early'\n"+ladder), Options{})
	checksum := fmt.Sprintf("%x", sha256.Sum256([]byte(r["models/early.model"])))
	for path, content := range r {
		if strings.HasPrefix(path, "units/lessons-") && strings.Contains(content, checksum) {
			return
		}
	}
	t.Error("no game was played by the earlier model with its sigmoids and cuts")
}

func TestMistakesAboutPVSAreFoundBeforeAnyWork(t *testing.T) {
	const othello, shogi = "game = 'othello'\n[model.plain]\n", "game = 'shogi'\n[model.plain]\nembedded = true\n"
	const ladder, player = "[model.m]\nlearner = 'ladder'\nsearch = 'pvs'\n", "[player.p]\nkind = 'pvs'\nmodel = 'plain'\n"
	for content, want := range map[string]string{
		othello + "embedded = 'best'":                                     `:3: model.plain.embedded: othello has no embedded model "best"`,
		othello + "embedded = 3":                                          "or the name of an embedded model",
		othello + ladder + "policy = true":                                ":6: model.m.policy: PVS neither uses a policy nor teaches one",
		othello + ladder + "first_layer_bits = 11":                        ":6: model.m.first_layer_bits: ",
		othello + "[model.m]\nlearner = 'probcut'":                        `:3: model.m: the key "from" is missing`,
		othello + player + "without = 'tables'":                           ":6: player.p.without: ",
		othello + player + "[match.x]\nplayers = ['p', 'plain']":          "searches and has no limit",
		othello + "[records.r]\nladder = 'plain'":                         ":4: records.r.ladder: plain is no ladder",
		othello + ladder + "[records.r]\nladder = 'm'\nsolve_empties = 8": "a ladder's games come with their labels",
		shogi + "[model.m]\nlearner = 'probcut'\nfrom = 'plain'":          ":5: model.m.learner: this needs Multi-ProbCut",
	} {
		if _, err := Load(writeConfig(t, content), Overrides{}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q:\n got %v\nwant %s", content, err, want)
		}
	}
}
