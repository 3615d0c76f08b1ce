package experiments

import (
	"encoding/json"
	"fmt"
	"maps"
	"math"
	"os"
	"path/filepath"
	"regexp"
	"runtime"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/evallab/evallab/game/othello"
	"github.com/evallab/evallab/internal/arena/stats"
	"github.com/evallab/evallab/internal/fit/dataset"
	"github.com/evallab/evallab/internal/testutil/mockengine"
)

func TestMain(m *testing.M) {
	mockengine.Main()
	os.Exit(m.Run())
}

// rivals takes five lines.
const rivals = `game = "othello"
model.good = { features = "five_parameters", weights = { bp = 10, cn = 10 } }
model.bad = { features = "five_parameters", weights = { bp = -10, cn = -10 } }
model.plain = { features = "five_parameters", weights = { bp = 10 } }
player.random.kind = "random"
`

func number(t *testing.T, row map[string]string, column string) float64 {
	t.Helper()
	x, err := strconv.ParseFloat(row[column], 64)
	if err != nil {
		t.Fatalf("%s is no number in %v", column, row)
	}
	return x
}

// column returns some cells of each row, joined.
func (r results) column(t *testing.T, table string, columns ...string) (all []string) {
	t.Helper()
	for _, row := range r.rows(t, table) {
		var cells []string
		for _, column := range columns {
			cells = append(cells, row[column])
		}
		all = append(all, strings.Join(cells, " "))
	}
	return all
}

func expectCells(t *testing.T, got []string, want ...string) {
	t.Helper()
	if !slices.Equal(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}
}

func (r results) expectNoNaNOrInf(t *testing.T) {
	t.Helper()
	pattern := regexp.MustCompile(`\b(NaN|Inf)\b`)
	for path, content := range r {
		if !strings.HasSuffix(path, ".png") && pattern.MatchString(content) {
			t.Errorf("%s holds %s", path, pattern.FindString(content))
		}
	}
}

// testdata/tournament-version-1 is a run of tournament.toml with version 1 of the
// units for scans and tuning, and with models of version 3.
func TestATournamentOpensAndGivesTheSameBytesWhateverTheWorkers(t *testing.T) {
	const path, folder = "testdata/tournament.toml", "testdata/tournament-version-1"
	want := runConfig(t, path, Options{Workers: 1})
	want.expectIn(t, runConfig(t, path, Options{Workers: 5}))
	if want.expectNoNaNOrInf(t); runtime.GOARCH != "amd64" {
		t.Skip("other architectures round differently, and so have other keys for later units")
	}
	stored, out := readResults(t, folder), t.TempDir()
	if err := os.CopyFS(out, os.DirFS(folder)); err != nil {
		t.Fatal(err)
	}
	if units := runConfig(t, path, Options{Out: out}).manifest(t).Units; units.Computed != 0 {
		t.Errorf("the units were not all reused: %+v", units)
	}
	// If only this fails, an algorithm has changed, and its units need a new version.
	stored.expectIn(t, want.cutTo(t, stored))
}

func TestDeterministicPlayersWithNoOpeningsPlayTwoGames(t *testing.T) {
	var messages strings.Builder
	r := runConfig(t, writeConfig(t, "repeats = 3\n"+rivals+`match.m = { players = ["good", "bad", "plain"], depth = 2, random_plies = 0, games = 100 }`), Options{Progress: &messages})
	expectCells(t, r.column(t, "matches", "wins", "distinct_games", "distinct_pairs")[:1], "300 2 1")
	expectCells(t, r.column(t, "strength", "los", "p_value", "holm_p", "verdict"), "   unclear", "   unclear", "   unclear")
	for _, row := range r.rows(t, "matches") {
		if number(t, row, "score_low") > 0.5 || number(t, row, "score_high") < 0.5 {
			t.Errorf("the interval of %v leaves out one half", row)
		}
	}
	const warning = "repeats games: 6 of its 900 are distinct"
	if r.expectNoNaNOrInf(t); !strings.Contains(messages.String(), "warning: match m "+warning) || !strings.Contains(r["report.md"], warning) {
		t.Errorf("no warning in:\n%s", &messages)
	}
}

func TestAPerfectScoreIsABoundAndFamiliesAreCorrectedTogether(t *testing.T) {
	r := runConfig(t, writeConfig(t, rivals+mockPlayer("resign", t.TempDir())+`match.a = { players = ["good", "plain", "resign"], depth = 2, random_plies = 6, games = 20, family = "f" }
		match.b = { like = "a", players = ["good"], opponents = ["random", "good"] }`), Options{})
	r.expectNoNaNOrInf(t)
	rows := r.rows(t, "strength")
	expectCells(t, r.column(t, "strength", "player", "opponent"), "good plain", "good resign", "plain resign", "good random")
	// Wilson's bound for 10 pairs out of 10, as odds, and the p-value of z = sqrt(10).
	perfect := rows[1]
	expectNumber(t, perfect, "elo_low", 400*math.Log10(10/3.841459))
	expectNumber(t, perfect, "p_value", 0.001565)
	var p []float64
	for _, row := range rows {
		p = append(p, number(t, row, "p_value"))
	}
	for i, want := range stats.Holm(p) {
		expectNumber(t, rows[i], "holm_p", want)
	}
	expectNumber(t, perfect, "los", 1-0.001565/2)
	if perfect["elo"]+perfect["elo_high"] != "" || perfect["verdict"] != "stronger" || !strings.Contains(r["report.md"], "at least +166") {
		t.Errorf("a perfect score gives %v", perfect)
	}
	cross := r.rows(t, "cross-a")
	expectCells(t, r.column(t, "cross-a", "rank", "player", "games"), "1 good 40", "2 plain 40", "3 resign 40")
	expectNumber(t, cross[1], "vs_1", 1-number(t, r.rows(t, "matches")[0], "score"))
}

func TestSPRTStopsEarlyAtTheSameGameWhateverTheWorkers(t *testing.T) {
	path := writeConfig(t, rivals+`match.m = { players = ["good", "bad"], opponents = ["random"], depth = 1, games = 2000, sprt = { elo1 = 100 } }`)
	want, got := runConfig(t, path, Options{Workers: 1}), runConfig(t, path, Options{Workers: 6})
	expectCells(t, want.column(t, "sprt", "player", "decision"), "good H1", "bad H0")
	expectCells(t, want.column(t, "strength", "holm_p", "verdict"), " see SPRT", " see SPRT")
	if plot := want["plots/forest.svg"]; !strings.Contains(plot, "SPRT accepted H1") || !strings.Contains(plot, "SPRT accepted H0") || strings.Contains(plot, "no verdict") {
		t.Error("the forest plot does not show the two decisions")
	}
	if want.expectIn(t, got); want.manifest(t).Units.Computed > 100 {
		t.Errorf("%d pairs were played", want.manifest(t).Units.Computed)
	}
}

func TestAnSPRTWhoseRepeatsDisagreeIsDrawnWithNoVerdict(t *testing.T) {
	r := runConfig(t, writeConfig(t, `game = "othello"
		repeats = 8
		player.a.kind = "random"
		player.b.kind = "random"
		match.m = { players = ["a", "b"], games = 200, sprt = { elo0 = -100, elo1 = 100, alpha = 0.3, beta = 0.3 } }`), Options{})
	if decisions := r.column(t, "sprt", "decision"); !slices.Contains(decisions, "H0") || !slices.Contains(decisions, "H1") {
		t.Fatalf("the repeats agree: %v", decisions)
	}
	if plot := r["plots/forest.svg"]; strings.Contains(plot, "SPRT accepted") || !strings.Contains(plot, "no verdict") {
		t.Error("the forest plot shows the decision of only some repeats")
	}
}

// starts returns how the saved games of a folder begin.
func (r results) starts(folder string, plies int) (lines []string) {
	for path, content := range r {
		for record, err := range (othello.Game{}).ReadRecords(path, []byte(content)) {
			if err == nil && strings.HasPrefix(path, folder) {
				record.Moves = record.Moves[:plies]
				lines = append(lines, othello.Game{}.FormatLine(record))
			}
		}
	}
	slices.Sort(lines)
	return lines
}

func writeBeside(t *testing.T, config, name, content string) {
	t.Helper()
	if err := os.WriteFile(filepath.Join(filepath.Dir(config), name), []byte(content), 0o600); err != nil {
		t.Fatal(err)
	}
}

func TestOpeningsComeFromAFileOrFromHeldOutRecords(t *testing.T) {
	path := writeConfig(t, rivals+`records.r = { games = 40, test = 0.2 }
		export.r.records = "r"
		match.file = { players = ["good", "plain"], depth = 1, games = 8, openings = "book.txt", opening_plies = 3 }
		match.records = { players = ["good", "plain"], depth = 1, games = 6, records = "r" }`)
	writeBeside(t, path, "book.txt", "# two openings\nf5d6c3\nf5f6e6f4\nf5f6e6d6\nf5\n")
	var messages strings.Builder
	o := Options{Out: t.TempDir(), Progress: &messages}
	r := runConfig(t, path, o)
	r["tables/r.csv"] = r["datasets/r.csv"]
	expectCells(t, r.starts("games/file/", 3), slices.Concat(slices.Repeat([]string{"f5d6c3"}, 4), slices.Repeat([]string{"f5f6e6"}, 4))...)
	expectCells(t, r.column(t, "matches", "distinct_games"), "4", "6")
	if !strings.Contains(messages.String(), "match file has 2 distinct openings for 4 pairs") {
		t.Errorf("no warning in:\n%s", &messages)
	}
	for _, start := range r.starts("games/records/", 8) {
		if !slices.Contains(r.column(t, "r", "split", "position"), "test "+start) {
			t.Errorf("%s starts no test game", start)
		}
	}
	writeBeside(t, path, "book.txt", "f5f4e3\n")
	if got := runConfig(t, path, o).manifest(t).Units.Computed; got != 4 {
		t.Errorf("another book plays %d pairs anew", got)
	}
}

func mockPlayer(habit, folder string) string {
	command, _ := json.Marshal(mockengine.Command("othello", habit, folder))
	return fmt.Sprintf("player.%s = { kind = 'gtp', command = %s }\n", habit, command)
}

func TestForfeitsAreReportedStoredAndReadBack(t *testing.T) {
	content, habits := rivals, []string{"crash", "resign", "nonsense", "dead_on_arrival"}
	for _, habit := range habits {
		content += mockPlayer(habit, t.TempDir())
	}
	names, _ := json.Marshal(habits)
	path := writeConfig(t, content+fmt.Sprintf("match.m = { players = ['good'], opponents = %s, nodes = 100, random_plies = 6, games = 20 }", names))
	var messages strings.Builder
	o := Options{Out: t.TempDir(), Progress: &messages}
	r := runConfig(t, path, o)
	expectCells(t, r.column(t, "forfeits", "loser", "cause", "games"), "crash crash 20", "resign resignation 20", "nonsense illegal_move 20", "dead_on_arrival crash 20")
	expectCells(t, r.column(t, "strength", "verdict"), "unclear", "stronger", "unclear", "unclear")
	expectCells(t, r.column(t, "matches", "wins", "draws", "forfeits", "stone_diff", "repeatable"), slices.Repeat([]string{"20 0 20  no"}, 4)...)
	if r.expectNoNaNOrInf(t); !strings.Contains(messages.String(), "by an engine's fault and not by play: 60 of 80") {
		t.Errorf("no warning in:\n%s", &messages)
	}
	again := runConfig(t, path, o)
	if r.expectIn(t, again); again.manifest(t).Units.Reused != 30 {
		t.Errorf("all but the engine that never started should be stored: %+v", again.manifest(t).Units)
	}

	games, _ := filepath.Glob(filepath.Join(o.Out, "games", "m", "*", "*"))
	saved, err := dataset.Read(t.Context(), othello.Game{}, games)
	if err != nil || len(saved.Games) != 80 || !strings.Contains(r["games/m/good.vs.resign/seed-1-game-0001.ggf"], "the second player loses by resignation") {
		t.Fatalf("%d games were saved (%v)", len(saved.Games), err)
	}
	learner := writeConfig(t, fmt.Sprintf("game = 'othello'\nrecords.r.files = %q\nexport.labels.records = 'r'", filepath.Join(o.Out, "games")))
	// A resignation and a foul are results, as in any record. A crash is none.
	taught := runConfig(t, learner, Options{})
	expectCells(t, taught.column(t, "records", "unfinished", "lost_by_foul", "lost_by_disconnection"), "40 20 40")
	if labelled := strings.Count(taught["datasets/labels.csv"], ",startpos,"); labelled != 40 {
		t.Errorf("%d forfeited games have labels", labelled)
	}
}

func TestAScanTellsMedicineFromPoisonAndJudgesClaims(t *testing.T) {
	r := runConfig(t, writeConfig(t, rivals+`[scan.s]
		model = "plain"
		planes = ["cn"]
		weights = [5, -5]
		ranges = ["1-50", "58-60"]
		depth = 2
		solve_empties = 4
		random_plies = 6
		games = 100
		source = "A Paper"
		published = { "cn+5(1-50)".verdict = "medicine", "cn-5(1-50)".verdict = "medicine", "cn+5(58-60)" = { as_first = [1, 2, 3], verdict = "poison" } }`), Options{})
	expectCells(t, r.column(t, "scan-s", "weight", "from", "verdict", "claim", "published_as_first_losses"),
		"5 1 medicine holds ", "5 58 unclear not shown 3", "-5 1 poison reversed ", "-5 58 unclear  ")
	// The solver plays those moves, so both games of each pair are the same.
	expectNumber(t, r.rows(t, "scan-s")[1], "score", 0.5)
	expectCells(t, r.column(t, "claims", "claims", "hold", "reversed"), "3 cn+5(1-50) is medicine cn-5(1-50) is medicine")
	if r["plots/effects.png"] == "" || strings.Count(r["games/scan.s/cn+5_1-50-seed-1.txt"], "\n") != 100 {
		t.Errorf("the run holds %v", slices.Sorted(maps.Keys(r)))
	}
}

func TestTuningMakesAStrongerPlayerInEitherGame(t *testing.T) {
	for name, start := range map[string]string{
		"othello": `{ features = "five_parameters", weights = { bp = -3, cn = -3 } }
			model.tuned = { from = "start", tune = { bp = 5, cn = 5 }, depth = 1, iterations = 60 }`,
		"blokus": `{ stages = [], weights = { score = -1 } }
			model.tuned = { like = "start", tune = { score = 2 }, depth = 1, iterations = 20, games = 2 }`,
	} {
		r := runConfig(t, writeConfig(t, fmt.Sprintf("game = %q\nmodel.start = %s\nmatch.m = { players = ['tuned', 'start'], depth = 1, random_plies = 6, games = 40 }", name, start)), Options{})
		expectCells(t, r.column(t, "strength", "verdict"), "stronger")
		if row := r.rows(t, "tuning")[0]; number(t, row, "before") >= 0 || number(t, row, "after") <= 0 {
			t.Errorf("%s: %v", name, row)
		}
	}
}

func TestOpeningsThatLeaveNothingToPlayOrScanDrawWarnings(t *testing.T) {
	plan, err := Load(writeConfig(t, rivals+`match.m = { players = ["good", "random"], depth = 1, random_plies = 60 }
		scan.s = { model = "good", planes = ["kn"], ranges = ["1-8", "1-9"], depth = 1, random_plies = 8 }`), Overrides{})
	if err != nil {
		t.Fatal(err)
	}
	expectCells(t, plan.Warnings(), "random_plies: a game can be over after 60 plies, and then says nothing of its players",
		"scan s: the opening takes 8 plies, so no term can act in 1-8")
}

func TestMistakesInMatchesAreFoundBeforeAnyWork(t *testing.T) {
	const match, scan = "[match.m]\nplayers = ['good', 'bad', 'plain']\ndepth = 1\n", "[scan.s]\nmodel = 'good'\ndepth = 1\nplanes = ['kn']\n"
	const five, gtp = "[model.m]\nfeatures = 'five_parameters'\nweights.kn = 1\n", "[player.e]\nkind = 'gtp'\n"
	for content, want := range map[string]string{
		match + "sprt = { elo0 = 5, elo1 = 5 }":                 ":9: match.m.sprt.elo1: must be above elo0",
		match + "sprt = { elo0 = 5 }":                           `match.m.sprt: the key "elo1" is missing`,
		match + "anchor = 'random'":                             `:9: match.m.anchor: no player of this match is called "random"`,
		match + "openings = 'bad.txt'":                          "bad.txt:2: game 2: move 2: f5 is taken",
		match + "openings = 'over.txt'":                         "over.txt:1: game 1: the game is over; set opening_plies",
		match + "openings = 'over.txt'\nopening_plies = 9":      "the files hold no opening",
		match + "source = 's'\npublished.good.result = [1,2,3]": `stands for 2 rows; name one, such as "good vs bad"`,
		match + "source = 's'\npublished.'bad vs good' = {}":    "there is no such row",
		match + "source = 's'\npublished.bad.result = [1, 2]":   ":10: match.m.published.bad.result: must be the player's wins, draws and losses",

		scan + "ranges = ['7-4']":  `:10: scan.s.ranges: item 1: "7-4" is not a range of moves`,
		scan + "ranges = '-(4-7)'": ":10: scan.s.ranges: a scan's signs come from its weights",
		scan + "weights = [0]":     ":10: scan.s.weights: item 1: must not be 0",

		five + "ranges.kn = ['1-5', 5]":                           ":9: model.m.ranges.kn: 5-5 overlaps 1-5",
		five + "ranges.cn = 5":                                    "cn has ranges but no weight",
		five + "tune = {}":                                        ":9: model.m.tune: must name a plane",
		five + "tune.km = 1":                                      `model.m.tune.km: unknown key; did you mean "kn"?`,
		five + "tune.kn = 1\nfrom = 'm'":                          `:10: model.m.from: no earlier model is called "m"`,
		"model.p = {}\nmodel.m = { from = 'p', tune.parity = 1 }": "needs a linear model with a weight for each plane as a whole",

		gtp + "command = 'gtp-rhino -m 4'":                       ":8: player.e.command: must list the program and then each argument",
		gtp + "command = ['./absent']":                           `:8: player.e.command: the program "./absent" cannot be run`,
		gtp + "command = ['x']\nsetup = ['']":                    ":9: player.e.setup: item 1: must be one command on one line",
		gtp + "command = ['x']\nmovetime = '2m'\ntimeout = '1m'": ":10: player.e.timeout: must be above movetime",

		mockPlayer("plain_engine", ".") + "match.m = { players = ['random', 'plain_engine'], openings = 'board.txt' }": "opening 1 starts from a board that is set up",
	} {
		path := writeConfig(t, rivals+content)
		writeBeside(t, path, "bad.txt", "f5\nf5f5\n")
		writeBeside(t, path, "over.txt", "e6f4e3f6g5d6e7f5c5\n")
		writeBeside(t, path, "board.txt", "XO"+strings.Repeat("-", 62)+" X\n")
		if _, err := Load(path, Overrides{}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q:\n got %v\nwant %s", content, err, want)
		}
	}
}
