package experiments

import (
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/evallab/evallab/internal/testutil/mockengine"
)

// mockCommand returns a mock engine's keys in an inline table.
func mockCommand(game, habit, folder string) string {
	command, _ := json.Marshal(mockengine.Command(game, habit, folder))
	return fmt.Sprintf("kind = %q, command = %s", map[bool]string{false: "gtp", true: "usi"}[game == "shogi"], command)
}

func TestAnOverrunOfAClockOrAMoveTimeLosesOnTime(t *testing.T) {
	hang := mockCommand("shogi", "hang", t.TempDir())
	path := writeConfig(t, fmt.Sprintf(`game = "shogi"
		player.random.kind = "random"
		player.shared = { %[1]s }
		player.own = { %[1]s, byoyomi = "20ms" }
		player.fixed = { %[1]s, movetime = "20ms" }
		match.m = { players = ["shared", "own", "fixed"], opponents = ["random"], clock = "0.05s+0.01s", time_margin = "10ms", games = 2 }`, hang))
	o := Options{Out: t.TempDir()}
	r := runConfig(t, path, o)
	expectCells(t, r.column(t, "forfeits", "loser", "cause", "games"), "shared time 2", "own time 2", "fixed time 2")
	expectCells(t, r.column(t, "time", "player", "control", "lost_on_time")[:3], "shared 50ms+10ms 2", "own byoyomi 20ms 2", "fixed movetime 20ms 2")
	again := runConfig(t, path, o)
	if r.expectIn(t, again); again.manifest(t).Units.Computed != 0 {
		t.Error("the games were not stored with their times")
	}
}

func TestEveryKindOfSearchPlaysByTheClock(t *testing.T) {
	r := runConfig(t, writeConfig(t, rivals+`player.uct.kind = "uct"
		player.puct = { kind = "puct", model = "good" }
		match.m = { players = ["good", "puct", "uct"], opponents = ["random"], clock = "20ms+1ms", time_margin = "1h", solve_empties = 30, games = 2 }`), Options{})
	expectCells(t, r.column(t, "time", "player", "control", "games", "lost_on_time"), "good 20ms+1ms 2 0", "puct 20ms+1ms 2 0", "uct 20ms+1ms 2 0", "random none 6 0")
	expectCells(t, r.column(t, "matches", "repeatable"), "no", "no", "no")
	if r.expectNoNaNOrInf(t); strings.Contains(r["report.md"], "10,000 simulations") {
		t.Error("UCT keeps its default limit")
	}
}

func TestShowTimeGivesTheTimesOfGamesThatAnEarlierRunPlayed(t *testing.T) {
	path := writeConfig(t, rivals+`match.m = { players = ["good", "random"], depth = 1, movetime = "1h", games = 4 }`)
	o := Options{Out: t.TempDir()}
	if table, shown := runConfig(t, path, o)["tables/time.csv"]; shown {
		t.Errorf("unasked, there is the table %s", table)
	}
	r := runConfig(t, path, o, "match.m.show_time=true")
	expectCells(t, r.column(t, "time", "player", "control", "games"), "good movetime 1h0m0s 4", "random none 4")
	if computed := r.manifest(t).Units.Computed; computed != 0 {
		t.Errorf("%d units were computed again", computed)
	}
	untimed := mustLoad(t, writeConfig(t, rivals+`match.m = { players = ["good", "random"], depth = 1, show_time = true }`))
	if warnings := fmt.Sprint(untimed.Warnings()); !strings.Contains(warnings, "unless a player has a movetime or a clock") {
		t.Errorf("without a limit of time, the warnings are %s", warnings)
	}
}

func TestAnEngineFarFromItsMoveTimeDrawsAWarning(t *testing.T) {
	var messages strings.Builder
	r := runConfig(t, writeConfig(t, fmt.Sprintf(`game = "shogi"
		player.slow = { %s, movetime = "5ms" }
		player.quick = { %s, movetime = "10m" }
		match.m = { players = ["slow", "quick"], time_margin = "1m", max_plies = 6, games = 2 }`,
		mockCommand("shogi", "slow", t.TempDir()), mockCommand("shogi", "plain", t.TempDir()))), Options{Progress: &messages})
	for _, want := range []string{"slow has a movetime of 5ms, but took ", "quick has a movetime of 10m0s, but took at most"} {
		if !strings.Contains(messages.String(), "warning: in match m, "+want) || !strings.Contains(r["report.md"], want) {
			t.Errorf("no %q in:\n%s", want, &messages)
		}
	}
}

func TestAChangedFileOfAnEngineIsPlayedAnew(t *testing.T) {
	folder := t.TempDir()
	if err := os.Mkdir(filepath.Join(folder, "nets"), 0o700); err != nil {
		t.Fatal(err)
	}
	write := func(name, content string) { writeBeside(t, filepath.Join(folder, "x"), name, content) }
	t.Chdir(folder)
	for keys, file := range map[string]string{
		`setup = ["setoption name EvalFile value nn.bin"]`:                                                         "nn.bin",
		`setup = ["setoption name EvalDir value nets"]`:                                                            "nets/any.bin",
		fmt.Sprintf(`setup = ["setoption name EvalDir value %s", "setoption name EvalFile value nets/a"]`, folder): "nets/a",
		fmt.Sprintf("inputs = [%q]", filepath.Join(folder, "unnamed")):                                             "unnamed",
	} {
		path := writeConfig(t, fmt.Sprintf(`game = "shogi"
			shown_games = 0
			player = { random.kind = "random", e = { %s, nodes = 1, %s } }
			match.m = { players = ["e", "random"], games = 2 }`, mockCommand("shogi", "resign", t.TempDir()), keys))
		o := Options{Out: t.TempDir()}
		for i, step := range []struct {
			content  string
			computed int
		}{{"old", 1}, {"old", 0}, {"new", 1}} {
			write(file, step.content)
			write("edited.toml", fmt.Sprint(i))
			if got := runConfig(t, path, o).manifest(t).Units.Computed; got != step.computed {
				t.Errorf("%s, run %d: %d pairs were played", keys, i+1, got)
			}
		}
	}
}

func TestAdjudicatedGamesAreCountedApartAndRepeat(t *testing.T) {
	path := writeConfig(t, `game = "othello"
		model.m.embedded = true
		player.deep = { kind = "alpha_beta", model = "m", depth = 4 }
		player.shallow = { kind = "puct", model = "m", simulations = 2 }
		match.whole = { players = ["deep", "shallow"], random_plies = 8, games = 10 }
		match.scores = { like = "whole", resign = { score = 2500, moves = 2 } }
		match.length = { like = "whole", max_plies = 12 }`)
	o := Options{Out: t.TempDir()}
	r := runConfig(t, path, o)
	r.expectIn(t, runConfig(t, path, o))
	// So high a score foretells the result of the whole game.
	expectCells(t, r.column(t, "matches", "wins", "losses", "adjudicated", "repeatable"), "10 0 0 yes", "10 0 8 yes", "0 0 10 yes")
	expectCells(t, r.column(t, "adjudications", "match", "cause", "wins", "losses", "draws"), "scores adjudication 8 0 0", "length move_limit 0 0 10")
	expectCells(t, r.column(t, "matches", "stone_diff")[2:], "")
}

func TestEnginesAreKeptAliveAndAdjudicatedByTheirScores(t *testing.T) {
	folder := t.TempDir()
	r := runConfig(t, writeConfig(t, fmt.Sprintf(`game = "shogi"
		player.e = { %s, sweep.nodes = [1, 2], keep_alive = true }
		match.m = { players = ["e"], resign.score = 500, games = 6 }`, mockCommand("shogi", "plain", folder))), Options{Workers: 1})
	expectCells(t, r.column(t, "adjudications", "cause", "wins", "losses"), "adjudication 3 3")
	if started, running := mockengine.Survivors(folder); started != 2 || running != nil || !strings.Contains(r["report.md"], "the referee adjudicated 6") {
		t.Errorf("%d engines were started, and %v still run; the report is\n%s", started, running, r["report.md"])
	}
}

// The mock resigns after as many moves as its level, so the highest is best.
func TestTuningFindsAnEnginesBestOption(t *testing.T) {
	for game, keys := range map[string][2]string{
		"shogi":   {`nodes = 1, setup = ["setoption name Skill Level value 2"]`, `tune = { "skill level" = 1 }`},
		"othello": {`setup = ["level 2"]`, `tune.level = { start = 2, size = 1, max = 6, integer = true }`},
	} {
		folder := t.TempDir()
		path := writeConfig(t, fmt.Sprintf(`game = %q
			player.base = { %s, keep_alive = true, %s }
			player.tuned = { like = "base", %s, iterations = 20, games = 2, alpha = 2, random_plies = 2 }
			match.m = { players = ["tuned", "base"], games = 4 }`, game, mockCommand(game, "tunable", folder), keys[0], keys[1]))
		o := Options{Out: t.TempDir(), Workers: 1}
		r := runConfig(t, path, o)
		expectCells(t, r.column(t, "option_tuning", "player", "before", "after", "faults"), "tuned 2.000000 6.000000 0")
		expectCells(t, r.column(t, "matches", "wins"), "4")
		heard := strings.Join(mockengine.Transcripts(folder), "")
		again := runConfig(t, path, o)
		if r.expectIn(t, again); strings.Contains(heard, " 7\n") || r["plots/option_tuning.svg"] == "" || heard != strings.Join(mockengine.Transcripts(folder), "") {
			t.Errorf("%s: a value was out of range, or the plot is missing, or a second run started an engine", game)
		}
	}
}

func TestAnOptionThatCannotBeTunedStopsTheRun(t *testing.T) {
	for tune, want := range map[string]string{
		`Skil = 1`:            `has no option "Skil"`,
		`EvalDir = 1`:         `its value "eval" is no number`,
		`USI_Ponder = 1`:      "it is of type check",
		`"Skill Level" = 0.2`: "its size must be at least 0.5",
	} {
		plan := mustLoad(t, writeConfig(t, fmt.Sprintf(`game = "shogi"
			player = { random.kind = "random", e = { %s, nodes = 1, tune = { %s } } }
			match.m.players = ["e", "random"]`, mockCommand("shogi", "plain", t.TempDir()), tune)))
		if _, err := plan.Run(t.Context(), Options{Out: t.TempDir()}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v", tune, err)
		}
	}
}

func TestMistakesAboutTimeAndEnginesAreFoundBeforeAnyWork(t *testing.T) {
	const match = "[match.m]\nplayers = ['good', 'random']\n"
	engine := "[player.e]\n" + strings.Replace(mockCommand("othello", "plain", "."), ", ", "\n", 1) + "\n"
	for content, want := range map[string]string{
		match + "clock = '10+0.1'":                  `:8: match.m.clock: must be a time for the game with any increment for each move, such as "5m" or "10s+0.1s"`,
		match + "clock = '1s+1s'\nbyoyomi = '1s'":   ":9: match.m.byoyomi: a clock has either an increment or byoyomi",
		match + "clock = '1s'\nmovetime = '1s'":     ":9: match.m.movetime: set either this or a clock",
		match + "clock = '1s'\ntime_margin = '-1s'": ":9: match.m.time_margin: must be a time",
		match + "depth = 1\nresign = 3000":          ":9: match.m.resign: must be a table",
		match + "depth = 1\ndraw.score = 5":         `match.m.draw: the key "min_plies" is missing`,
		match + "depth = 1\nmax_plies = 2":          ":9: match.m.max_plies: must be above the opening's 2 plies",

		engine + "inputs = 'absent'":                         ":9: player.e.inputs: ",
		engine + "tune = {}":                                 ":9: player.e.tune: must name an option",
		engine + "tune.level = 1":                            ":9: player.e.tune.level: a GTP engine cannot say where to start",
		engine + `tune."a\nb" = { start = 1, size = 1 }`:     "must be text on one line",
		engine + "tune.a = { start = 9, size = 1, max = 3 }": "it starts at 9, which is out of its range",

		match + "depth = 1\ntime_margin = '1s'":           "match.m.time_margin: has no effect because no player here can lose on time",
		match + "depth = 1\nresign.score = 9":             "match m: resign and draw need scores, and there are none from random",
		"player.random.clock = '1s'":                      "player.random.clock: has no effect on a player of kind random",
		engine + "iterations = 5\n" + match + "depth = 1": "player.e.iterations: has no effect without tune",
	} {
		plan, err := Load(writeConfig(t, rivals+content), Overrides{})
		got := fmt.Sprint(err)
		if err == nil {
			got = strings.Join(plan.Warnings(), "\n")
		}
		if !strings.Contains(got, want) {
			t.Errorf("%q:\n got %s\nwant %s", content, got, want)
		}
	}
}
