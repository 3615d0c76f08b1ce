package experiments

import (
	"encoding/json"
	"fmt"
	"maps"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/evallab/evallab/eval"
	"github.com/evallab/evallab/game/shogi"
	"github.com/evallab/evallab/internal/testutil"
	"github.com/evallab/evallab/internal/testutil/mockengine"
)

const siblingsConfig = "testdata/siblings.toml"

// testdata/siblings-version-1 is a run of siblings.toml with version 1 of its units.
func TestASiblingRunOpensAndGivesTheSameBytesWhateverTheWorkers(t *testing.T) {
	stored, out := readResults(t, "testdata/siblings-version-1"), t.TempDir()
	if err := os.CopyFS(out, os.DirFS("testdata/siblings-version-1")); err != nil {
		t.Fatal(err)
	}
	if m, err := eval.Decode([]byte(stored["models/learned.model"]), shogi.Game{}); err != nil || m.Target != eval.Score || m.Weights[0] != 128 {
		t.Fatalf("%+v, %v", m, err)
	}
	want := runConfig(t, siblingsConfig, Options{Out: out})
	if stored.expectIn(t, want.cutTo(t, stored)); want.manifest(t).Units.Computed != 0 {
		t.Errorf("the units were not all reused: %+v", want.manifest(t).Units)
	}
	want.expectNoNaNOrInf(t)
	// Nothing proves that a run wrote the stored table, which has gained a column since.
	const setAside = "replaced/1/tables/matches.csv"
	if want[setAside] != stored["tables/matches.csv"] {
		t.Error("the earlier table was not kept")
	}
	delete(want, setAside)
	want.expectIn(t, runConfig(t, siblingsConfig, Options{Workers: 3}))

	// Another loss needs new fits, but the first iteration's leaves are on disk.
	leaves := func(r results) int { return strings.Count(fmt.Sprint(slices.Collect(maps.Keys(r))), "units/leaves-") }
	if other := runConfig(t, siblingsConfig, Options{Out: out}, "model.learned.loss=hinge"); leaves(other) != leaves(want)+1 {
		t.Errorf("%d units of leaves, after %d", leaves(other), leaves(want))
	}
}

const othelloSiblings = `game = "othello"
	model.hidden = { features = "classic", stages = [], weights = { mobility = 1, corners = 6, openness = -0.3 } }
	records.r = { games = 60, model = "hidden", depth = 1, epsilon = 0, test = 0.2 }
	[model.m]
	features = "classic"
	stages = []
	learner = "sibling"
	records = "r"
	iterations = 2
	games = 20
	rate = 1e-4
	l2 = 0
`

func TestSiblingsAreLearnedOnAnyGameAndShownBesidePublishedFigures(t *testing.T) {
	r := runConfig(t, writeConfig(t, othelloSiblings+`sweep.window = [4, 8]
		sweep.loss = ["logistic", "hinge"]
		[table.steps]
		kind = "iterations"
		models = ["m(window=8, loss=hinge)"]
		source = "a paper"
		published.m.without_ties = ["-", 0.25]
		[table.values]
		kind = "weights"
		models = ["m"]
		weights = ["mobility", "corners"]
		source = "a paper"
		published."m(window=4)" = { weights = [1, 6], disagreement = 2 }
		[plot.sweep]
		table = "values"
		x = "window"
		series = "loss"
		values = ["mobility + corners", "disagreement"]
		[plot.losses]
		[plot.iterations]
		table = "steps"`), Options{})
	r.expectNoNaNOrInf(t)
	steps := r.rows(t, "steps")
	expectCells(t, r.column(t, "steps", "iteration", "figures", "updates"), "0 ours ", "1 ours 50.000000", "1 published ", "2 ours 50.000000")
	// With no weights all moves tie. The random moves of the opening must be neither learned nor counted.
	expectNumber(t, steps[0], "with_ties", 1)
	expectNumber(t, steps[2], "without_ties", 0.25)
	if learned := steps[3]; number(t, learned, "with_ties") < 0.9 || number(t, learned, "disagreement") > number(t, steps[0], "disagreement")/3 {
		t.Errorf("got %v", learned)
	}
	for _, row := range r.rows(t, "values") {
		if ratio := number(t, row, "corners") / number(t, row, "mobility"); ratio < 4 || ratio > 8 {
			t.Errorf("a corner is worth 6 moves, and not as in %v", row)
		}
	}
	if !strings.Contains(r["plots/sweep.svg"], "m, published") || !strings.Contains(r["plots/losses.svg"], "hinge") {
		t.Error("a plot lacks a panel or a curve")
	}
}

func TestPieceValuesFromProfessionalGamesAreInOrder(t *testing.T) {
	r := runConfig(t, writeConfig(t, fmt.Sprintf(`game = "shogi"
		records.r.files = %q
		model.m = { learner = "sibling", records = "r", games = 25, iterations = 2, updates = 80, test_games = 0, l2 = 1 }
		table.w.kind = "weights"`, testutil.DataPath(t, "shogi/games.usi"))), Options{})
	row := r.rows(t, "w")[0]
	for _, chain := range [][]string{{"pawn", "lance", "silver", "bishop", "dragon"}, {"pawn", "knight", "gold", "rook"}} {
		if !slices.IsSortedFunc(chain, func(a, b string) int { return int(number(t, row, a) - number(t, row, b)) }) {
			t.Errorf("%v are out of order in %v", chain, row)
		}
	}
}

func TestShogiLearnsOnlineAndFromStatedResults(t *testing.T) {
	const bishopUp = "startpos moves 7g7f 3c3d 8h2b+ "
	path := writeConfig(t, `game = "shogi"
		records.r = { files = "games.usi", validation = 0, test = 0 }
		model.results = { records = "r", learner = "logistic", l2 = 1 }
		model.returns = { records = "r", learner = "td", label = "result", lambda = 0.5, l2 = 1 }
		model.online = { episodes = 30, rollouts = 2, gamma = 0.5, lambda = 0.5, epsilon = 0.5, checkpoints = 1 }`)
	writeBeside(t, path, "games.usi", bishopUp+"resign\n"+bishopUp+"8c8d 2g2f resign\n"+bishopUp+"\n")
	r := runConfig(t, path, Options{})
	expectCells(t, r.column(t, "records", "games", "unfinished"), "3 1")
	ahead, _ := shogi.Game{}.ParseLine(bishopUp + "8c8d")
	for _, name := range []string{"results", "returns", "online"} {
		m, err := eval.Decode([]byte(r["models/"+name+".model"]), shogi.Game{})
		if err != nil || m.WinRate(ahead.End(), m.Evaluator().Evaluate(ahead.End())) < 0.505 {
			t.Errorf("%s does not like a bishop more: %v, %+v", name, err, m)
		}
	}
}

func TestRecordsAreFilteredByLengthAndRating(t *testing.T) {
	game := func(first, second int, moves string) string {
		return fmt.Sprintf("先手：a(%d)\n後手：b(%d)\n%s\n", first, second, moves)
	}
	path := writeConfig(t, `game = "shogi"
		records.all = { files = "games.ki2" }
		records.strong = { like = "all", min_rating = 1500 }
		records.long = { from = "strong", min_plies = 2 }
		records.short = { from = "all", max_plies = 1 }`)
	writeBeside(t, path, "games.ki2", game(1500, 2000, "▲７六歩")+game(1499, 2000, "▲２六歩")+game(1600, 1600, "▲７六歩△３四歩")+"先手：a\n▲５六歩")
	expectCells(t, runConfig(t, path, Options{}).column(t, "records", "games"), "4", "2", "1", "3")
	if _, err := Load(path, Overrides{Set: []string{"records.strong.min_rating=1700"}}); err == nil || !strings.Contains(err.Error(), "none of the 4 games is between players known to be rated 1700") {
		t.Errorf("got %v", err)
	}
}

func TestAnEngineCanPlayTheRecordsAndTheMatches(t *testing.T) {
	with := func(habit string) string {
		command, _ := json.Marshal(mockengine.Command("shogi", habit, t.TempDir()))
		return writeConfig(t, fmt.Sprintf(`game = "shogi"
			records.r = { command = %[1]s, games = 2, nodes = 5, random_plies = 3 }
			export.r.records = "r"
			player.engine = { kind = "usi", command = %[1]s, movetime = "10ms" }
			player.chance.kind = "random"
			match.m = { players = ["engine", "chance"], games = 2 }`, command))
	}
	// The second player has the first turn after the opening, and so resigns first.
	path, o := with("resign"), Options{Out: t.TempDir()}
	r := runConfig(t, path, o)
	r["tables/r.csv"] = r["datasets/r.csv"]
	expectCells(t, r.column(t, "r", "win_rate", "stone_diff")[:2], "1 ", "0 ")
	expectCells(t, r.column(t, "matches", "losses", "forfeits", "repeatable"), "2 2 no")
	if again := runConfig(t, path, o); again.manifest(t).Units.Computed != 0 || again["datasets/r.csv"] != r["datasets/r.csv"] {
		t.Error("the games were not stored whole")
	}
	plan, err := Load(with("crash"), Overrides{})
	if err == nil {
		_, err = plan.Run(t.Context(), Options{Out: t.TempDir(), Workers: 1})
	}
	if err == nil || !strings.Contains(err.Error(), "records r, game 1: the second player loses by crash") {
		t.Errorf("got %v", err)
	}
}

func TestMistakesAboutSiblingsAreFoundBeforeAnyWork(t *testing.T) {
	const start = "game = 'shogi'\nrecords.r.games = 9\nmodel.rate.episodes = 1\nmodel.given.weights.pawn = 1\n[model.m]\nlearner = 'sibling'\nrecords = 'r'\n"
	const weights = "sweep.window = [3, 8]\n[table.t]\nkind = 'weights'\nmodels = ['m']\n"
	for content, want := range map[string]string{
		"loss = 'hinje'":                       `:8: model.m.loss: unknown value "hinje"; did you mean "hinge"?`,
		"optimiser = 'fixed'":                  "choose from meta_descent, gradient, sign",
		"from = 'rate'":                        ":8: model.m.from: rate predicts win_rate, and only a score",
		"from = 'given'\nplanes = ['pawn']":    "the weights of given have no place among these features",
		"teacher = 'rate'":                     "set window to 0",
		"features = 'relations'\nstages = [9]": ":9: model.m.stages: these features blend phases of their own",
		"[records.s]\nmodel = 'n'\n[model.n]\nlike = 'm'\nrecords = 's'":      "need each other in a circle",
		"[records.s]\ntest = 0\n[model.n]\nlike = 'm'\nrecords = 's'":         "s keeps no games for test",
		"[player.p]\nkind = 'greedy'\nmodel = 'm'\niteration = 5":             "must be from 0 to 4",
		"[player.p]\nkind = 'greedy'\nmodel = 'rate'\niteration = 1":          "rate does not compare siblings",
		"[player.p]\nkind = 'gtp'\ncommand = ['x']":                           "shogi is not played over GTP",
		"[player.p]\nkind = 'usi'\ncommand = ['x']":                           "a USI engine needs a limit",
		"[table.t]\nkind = 'iterations'\nmodels = ['rate']":                   "rate does not compare siblings",
		weights + "source = 's'\npublished.m.weights = [1]":                   "a number for each of the table's 13 weights",
		weights + "[plot.sweep]\ntable = 't'\nx = 'loss'\nvalues = ['rook']":  `"loss" is not swept over numbers`,
		weights + "[plot.sweep]\ntable = 't'\nx = 'window'\nvalues = ['rok']": `did you mean "rook"?`,
		weights + "[plot.iterations]\ntable = 't'":                            "needs one of kind iterations",
	} {
		if _, err := Load(writeConfig(t, start+content), Overrides{}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q:\n got %v\nwant %s", content, err, want)
		}
	}
}
