package experiments

import (
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"sync"
	"testing"

	"github.com/evallab/evallab/eval"
	"github.com/evallab/evallab/game"
	"github.com/evallab/evallab/game/shogi"
	"github.com/evallab/evallab/internal/compute/kernel"
	"github.com/evallab/evallab/internal/compute/stream"
	"github.com/evallab/evallab/internal/testutil/tictactoe"
	"github.com/evallab/evallab/selfplay"
)

const nnueConfig = "testdata/nnue.toml"

// testdata/nnue-version-1 is a run of nnue.toml with version 1 of its units, less the large files that hold networks.
func TestARunOfAnNNUEOpensAndGivesTheSameBytesWhateverTheWorkersAndKernel(t *testing.T) {
	stored, out := readResults(t, "testdata/nnue-version-1"), t.TempDir()
	writeFiles(t, out, stored)
	resumed := runConfig(t, nnueConfig, Options{Out: out})
	if units := resumed.manifest(t).Units; units.Reused != 6 || units.Computed != 3 {
		t.Errorf("the units were not all reused: %+v", units)
	}
	for i, k := range kernel.Supported() {
		restore := kernel.Use(k)
		stored.expectIn(t, runConfig(t, nnueConfig, Options{Workers: 1 + i}))
		restore()
	}

	// The saved positions are those that the network learned from.
	rows, saved := stored.rows(t, "nnue_generations"), []byte(resumed["datasets/taught.psv"])
	if want := rows[1]["positions"]; strconv.Itoa(len(saved)/40) != want {
		t.Errorf("%d bytes were saved for %s positions", len(saved), want)
	}
	for record := range slices.Chunk(saved, 40) {
		if s, err := (shogi.Game{}).Unpack(record); err != nil || s.Move == game.Pass || s.Position.(game.Tactical).InCheck() {
			t.Fatalf("got %+v, %v", s, err)
		}
	}
}

// versioned keeps its units from one build of the tests to the next.
type versioned struct{ tictactoe.Game }

func (versioned) Version() string { return "1" }

var registerTicTacToe = sync.OnceValue(func() error { return RegisterGame(versioned{}) })

const smallNNUE = `game = "tictactoe"
	model.m = { learner = "nnue", generations = 2, games = 20, nodes = 10, passes = 2, batch = 32, opening_plies = 3, gate_games = 0, rating_games = 0 }`

// testdata/nnue-small-version-1 is that run, stopped at the checkpoint of its second network.
func TestAVersion1NNUEAndItsCheckpointAreTakenUp(t *testing.T) {
	if err := registerTicTacToe(); err != nil {
		t.Fatal(err)
	}
	var messages strings.Builder
	path, o := writeConfig(t, smallNNUE), Options{Out: t.TempDir(), Progress: &messages}
	writeFiles(t, o.Out, readResults(t, "testdata/nnue-small-version-1"))
	resumed := runConfig(t, path, o)
	if units := resumed.manifest(t).Units; units.Reused != 3 || units.Computed != 1 || strings.Contains(messages.String(), "computing it again") {
		t.Errorf("got %+v, and %s", units, &messages)
	}
	// A checkpoint that was not read would still be there.
	resumed.expectIn(t, runConfig(t, path, Options{}))
}

func TestAnNNUELearnsAGameOfAStrangerWithoutCaptures(t *testing.T) {
	if err := registerTicTacToe(); err != nil {
		t.Fatal(err)
	}
	path := writeConfig(t, smallNNUE+"\nplayer.random.kind = 'random'\nmatch.x = { players = ['m', 'random'], depth = 1, games = 100, random_plies = 1 }")
	r := runConfig(t, path, Options{}, "model.m.games=400", "model.m.passes=4", "model.m.batch=128")
	if row := r.rows(t, "strength")[0]; row["verdict"] != "stronger" || !strings.HasPrefix(r["models/m.model"], "evallab model 7 ") {
		t.Errorf("it learns only %v", row)
	}
}

func TestTrainingPlaysAGameAgainWhoseUnitIsLost(t *testing.T) {
	out := t.TempDir()
	want := runConfig(t, nnueConfig, Options{Out: out})
	for _, pattern := range []string{"teaching-*", "nnue-*"} {
		units, _ := filepath.Glob(filepath.Join(out, "units", pattern))
		if err := os.Remove(units[0]); err != nil {
			t.Fatal(err)
		}
	}
	if got := runConfig(t, nnueConfig, Options{Out: out}); got["models/taught.model"] != want["models/taught.model"] || got.manifest(t).Units.Computed != 2 {
		t.Errorf("the model differs, or the units are %+v", got.manifest(t).Units)
	}
}

// packedMaterial returns positions of random games, scored by the pieces in hand.
func packedMaterial(t *testing.T, games int) (records []byte, scored []game.Scored) {
	t.Helper()
	for i := range games {
		for _, p := range selfplay.Opening(shogi.Game{}, 100, stream.New(1, "packed", i)).Positions() {
			s := game.Scored{Position: p, Move: game.Pass, Result: 0.5}
			for side, hand := range p.(game.Drawable).Diagram().Hands {
				s.Score += int16(200 * len(hand) * (1 - 2*(side^int(p.Mover()))))
			}
			var err error
			if records, err = (shogi.Game{}).AppendPacked(records, s); err != nil {
				t.Fatal(err)
			}
			scored = append(scored, s)
		}
	}
	return records, scored
}

const fromFiles = "game = 'shogi'\n[model.m]\nlearner = 'nnue'\nfiles = '*.psv'\npasses = 4\nbatch = 256\n"

func TestAnNNUELearnsPackedPositionsAsWinRatesOrAsScores(t *testing.T) {
	path := writeConfig(t, fromFiles+"sweep.label = ['win_rate', 'score']")
	records, scored := packedMaterial(t, 170)
	const learned = 15_000
	writeFiles(t, filepath.Dir(path), results{"a.psv": string(records[:40*1000]), "b.psv": string(records[40*1000 : 40*learned])})
	r := runConfig(t, path, Options{})
	for _, label := range []string{"win_rate", "score"} {
		m, err := eval.Decode([]byte(r["models/m-label-"+label+".model"]), shogi.Game{})
		if err != nil {
			t.Fatal(err)
		}
		evaluator, errors, squares := m.Evaluator(), 0.0, 0.0
		for _, s := range scored[learned:] {
			residual := evaluator.Evaluate(s.Position) - float64(s.Score)
			errors, squares = errors+residual*residual, squares+float64(s.Score)*float64(s.Score)
		}
		if errors > squares/4 {
			t.Errorf("from %s it explains only %.2f of the variance", label, 1-errors/squares)
		}
	}
}

func TestABadPackedFileIsNamedWithThePlaceAndTheCause(t *testing.T) {
	records, _ := packedMaterial(t, 1)
	late := slices.Clone(records)
	late[40*7+38] = 5
	for content, want := range map[string]string{
		string(records[:99]):       ":4: model.m.files: a.psv: its 99 bytes are no whole number of packed positions, which have 40 each",
		"":                         "its 0 bytes",
		strings.Repeat("\x00", 80): ":4: model.m.files: a.psv: position 1, at byte 0: a king is on square number 0",
		string(late):               "a.psv: position 8, at byte 280: the result is 5",
	} {
		path := writeConfig(t, fromFiles)
		writeFiles(t, filepath.Dir(path), results{"a.psv": content})
		plan, err := Load(path, Overrides{})
		if err == nil {
			_, err = plan.Run(t.Context(), Options{Out: t.TempDir()})
		}
		if err == nil || !strings.Contains(strings.ReplaceAll(err.Error(), filepath.Dir(path)+string(filepath.Separator), ""), want) {
			t.Errorf("got %v, want %s", err, want)
		}
	}
}

func TestAlphaBetaTeachesANetworkInAnyGame(t *testing.T) {
	const learner = "[model.m]\nlearner = 'nnue'\nlayers = 32\nstages = []\ngate_games = 0\nrating_games = 0\nnodes = 1\n"
	r := runConfig(t, writeConfig(t, "game = 'blokus'\n"+learner+"generations = 1\ngames = 2\nopening_plies = 1"), Options{})
	if rows := r.rows(t, "nnue_generations"); len(rows) != 1 || rows[0]["positions"] == "0" {
		t.Errorf("Blokus gives %v", rows)
	}
	r = runConfig(t, writeConfig(t, "game = 'othello'\n"+learner+`features = "classic"
		generations = 2
		games = 100
		passes = 10
		alpha = 0.01
		[player.random]
		kind = "random"
		[match.x]
		players = ["m", "random"]
		depth = 2
		games = 40`), Options{})
	if row := r.rows(t, "strength")[0]; row["verdict"] != "stronger" {
		t.Errorf("in Othello it learns only %v", row)
	}
}

func TestASearchLabelsAMateAndAScoreTeachesWinRates(t *testing.T) {
	path := writeConfig(t, `game = "shogi"
		model.scores.weights.gold = 512
		model.stones = { weights.gold = 1, label = "stone_diff" }
		model.student = { records = "r", label = "search", teacher = "scores", depth = 1, passes = 1 }
		records.r = { files = "mate.txt", validation = 0, test = 0 }
		export.e = { records = "r", label = "search", depth = 2, sweep.teacher = ["scores", "stones"] }`)
	writeFiles(t, filepath.Dir(path), results{"mate.txt": "sfen 4k4/9/9/4P4/9/9/9/9/K8 b G 1 moves 5d5c 5a4a 9i9h 4a5a G*5b"})
	r := runConfig(t, path, Options{})
	for name, want := range map[string][]string{"scores": {",0.7310586,", ",1,"}, "stones": {",,1", ",,100"}} {
		rows := strings.Split(strings.TrimSpace(r["datasets/e-teacher-"+name+".csv"]), "\n")
		if !strings.Contains(rows[len(rows)-5], want[0]) || !strings.Contains(rows[len(rows)-1], want[1]) {
			t.Errorf("%s gives %q", name, rows)
		}
	}
}

func TestNoIterationsOnlyMeasureAModel(t *testing.T) {
	content, err := os.ReadFile(siblingsConfig)
	if err != nil {
		t.Fatal(err)
	}
	r := runConfig(t, writeConfig(t, string(content)+"[model.again]\nlearner = 'sibling'\nrecords = 'main'\nfrom = 'learned'\niterations = 0"), Options{})
	rows := r.rows(t, "iterations")
	if last, again := rows[len(rows)-2], rows[len(rows)-1]; again["model"] != "again" || again["without_ties"] != last["without_ties"] || r["models/again.model"] != r["models/learned.model"] {
		t.Errorf("got %v after %v", again, last)
	}
	if plot := r["plots/iterations.svg"]; !strings.Contains(plot, ">learned<") || strings.Contains(plot, ">again<") {
		t.Error("the plot of iterations must show only the model that has some")
	}
}

func TestMistakesAboutNNUEsAreFoundBeforeAnyWork(t *testing.T) {
	const othello, shogi, learner = "game = 'othello'\n", "game = 'shogi'\n", "[model.m]\nlearner = 'nnue'\n"
	for content, want := range map[string]string{
		othello + learner + "files = 'a.psv'":                                                          ":4: model.m.files: othello has no format of packed positions",
		othello + learner + "save_positions = true":                                                    ":4: model.m.save_positions: othello has no format",
		othello + learner + "label = 'score'":                                                          ":4: model.m.label: needs two accumulators",
		shogi + learner + "files = 'absent.psv'":                                                       "absent.psv: ",
		shogi + learner + "games = 0":                                                                  ":4: model.m.games: ",
		shogi + learner + "features = 'relations'":                                                     "model.m",
		shogi + learner + "max_plies = 8":                                                              ":4: model.m.max_plies: must be above the opening's 8 plies",
		shogi + "model.e.embedded = true\n" + learner + "from = 'e'":                                   ":5: model.m.from: e is neither an NNUE nor",
		shogi + "model.e.embedded = true\nplayer.p = { kind = 'pvs', model = 'e', without = 'table' }": ":3: player.p.without: ",
	} {
		if _, err := Load(writeConfig(t, content), Overrides{}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q:\n got %v\nwant %s", content, err, want)
		}
	}
}
