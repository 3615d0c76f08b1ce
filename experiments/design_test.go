package experiments

import (
	"fmt"
	"maps"
	"math"
	"os"
	"slices"
	"strconv"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/evallab/evallab/eval"
	"github.com/evallab/evallab/game"
	"github.com/evallab/evallab/game/othello"
	"github.com/evallab/evallab/mc"
)

const pairedConfig = "testdata/paired.toml"

func cell(t *testing.T, row map[string]string, column string) float64 {
	t.Helper()
	x, err := strconv.ParseFloat(row[column], 64)
	if err != nil {
		t.Fatalf("%s in %v: %v", column, row, err)
	}
	return x
}

// gamesUnder returns the Othello games in the files of position lines whose paths start so.
func (r results) gamesUnder(t *testing.T, prefix string) (games []game.Record) {
	t.Helper()
	for _, path := range slices.Sorted(maps.Keys(r)) {
		for line := range strings.Lines(r[path]) {
			if !strings.HasPrefix(path, prefix) {
				break
			}
			record, err := othello.Game{}.ParseLine(strings.TrimSpace(line))
			if err != nil {
				t.Fatal(path, err)
			}
			games = append(games, record)
		}
	}
	return games
}

func TestAPairedSweepGoesOnToItsPrecision(t *testing.T) {
	t.Parallel()
	o := Options{Out: t.TempDir(), Workers: 1}
	r := runConfig(t, pairedConfig, o)
	r.expectNoNaNOrInf(t)
	r.expectIn(t, runConfig(t, pairedConfig, Options{Workers: 5}))
	if computed := runConfig(t, pairedConfig, o).manifest(t).Units.Computed; computed != 0 {
		t.Errorf("a rerun computes %d units", computed)
	}

	rows, precision, matches := r.rows(t, "comparisons"), r.rows(t, "precision"), r.rows(t, "matches")
	if len(rows) != 2 || r["plots/elo_by_setting.png"] == "" || r["plots/gap_by_setting.png"] == "" || r["tables/cross-data.csv"] != "" {
		t.Fatalf("got %v, or other plots and tables", rows)
	}
	for i, row := range rows {
		setting := fmt.Sprintf("records=random(games=%d)", []int{10, 30}[i])
		if row["setting"] != setting || row["player"] != "win rate" || matches[i]["opponent"] != "stones("+setting+")" || row["equivalent"] != "yes" {
			t.Errorf("got %v and %v", row, matches[i])
		}
		reached := max(cell(t, row, "elo_high")-cell(t, row, "elo"), cell(t, row, "elo")-cell(t, row, "elo_low"))
		expectNumber(t, precision[i], "reached", reached)
		if games := cell(t, row, "games"); cell(t, row, "repeats") < 16 || games > 400 || reached > 70 && games < 320 {
			t.Errorf("it stopped at %v", precision[i])
		}

		games, firstWins := r.gamesUnder(t, fmt.Sprintf("games/data/win-records-random_games_%d_", []int{10, 30}[i])), 0.0
		for _, g := range games {
			if outcome, _ := game.OutcomeFor(g.End(), game.First); outcome.Result == 1 {
				firstWins++
			}
		}
		expectNumber(t, row, "games", float64(len(games)))
		expectNumber(t, row, "first_player_wins", firstWins/float64(len(games)))
	}

	errors, gaps := r.rows(t, "errors"), r.rows(t, "paired_errors")
	expectNumber(t, gaps[1], "gap", cell(t, errors[2], "mean_error")-cell(t, errors[4], "mean_error"))
	if !strings.Contains(r["report.md"], "\n\n**Against stone difference in 2 comparisons, win rate is ") || !strings.Contains(r["report.md"], "**\n\n![Elo by setting]") {
		t.Errorf("the report opens with\n%.600s", r["report.md"])
	}
}

// The models of a further seed are trained apart from the others, and must be those of a plain run.
func TestAFurtherSeedPlaysTheGamesOfARunWithThatSeed(t *testing.T) {
	t.Parallel()
	r, alone := runConfig(t, pairedConfig, Options{}), runConfig(t, pairedConfig, Options{}, "seed=9", "repeats=1", "match.data.precision.max_repeats=1", "match.data.precision.max_games=4")
	compared := 0
	for path, lines := range alone {
		if strings.HasPrefix(path, "games/") {
			if compared++; !strings.HasPrefix(r[path], lines) {
				t.Errorf("%s starts with other games", path)
			}
		}
	}
	if compared != 2 || !strings.Contains(alone["report.md"], "missed its precision in 2 of 2 pairings") {
		t.Errorf("%d files were compared, or the report hides a spent budget", compared)
	}
}

const sweptMatch = `game = "othello"
	model.a = { features = "classic", stages = [], weights = { mobility = 1, corners = 6 }, gain = 0.15 }
	model.b = { features = "classic", stages = [], weights = { mobility = 1, corners = 2 } }
	match.m = { players = ["a", "b"], games = 20, random_plies = 6, sweep.depth = [1, 2, 3] }`

func TestASweptMatchIsOneFamily(t *testing.T) {
	t.Parallel()
	r := runConfig(t, writeConfig(t, sweptMatch), Options{})
	rows := r.rows(t, "strength")
	lowest := slices.MinFunc(rows, func(a, b map[string]string) int { return strings.Compare(a["p_value"], b["p_value"]) })
	if p := cell(t, lowest, "p_value"); p > 0.3 || !strings.Contains(r["report.md"], "Corrected together: match m (3 tests).") {
		t.Fatalf("the lowest p-value is %v, or the family is another", p)
	}
	expectNumber(t, lowest, "holm_p", 3*cell(t, lowest, "p_value"))
	for _, row := range rows {
		if unclear := row["verdict"] == "unclear" && row["elo"] != "0.000000"; row["equivalent"] != "" || unclear != (row["games_to_decide"] != "") {
			t.Errorf("got %v", row)
		}
	}
}

func TestBalancedOpeningsAreNearEven(t *testing.T) {
	t.Parallel()
	for _, rater := range []string{"model = 'a'", "rollouts = 400"} {
		set := []string{"match.m.depth=1", "match.m.random_plies=30", "match.m.games=40", "match.m.precision={ elo = 1000 }"}
		worst := func(r results) (distance float64) {
			m, err := eval.Decode([]byte(r["models/a.model"]), othello.Game{})
			if err != nil {
				t.Fatal(err)
			}
			for _, g := range r.gamesUnder(t, "games/") {
				end := game.Record{Start: g.Start, Moves: g.Moves[:30]}.End()
				winRate := m.WinRate(end, m.Evaluator().Evaluate(end))
				if tallies, _ := mc.Label(t.Context(), []game.Position{end}, mc.Options{Rollouts: 4000, Seed: 5}); strings.HasPrefix(rater, "rollouts") {
					winRate = tallies[0].WinRate()
				}
				distance = max(distance, math.Abs(winRate-0.5))
			}
			return distance
		}
		path, allowed := writeConfig(t, sweptMatch), map[bool]float64{false: 0.05, true: 0.13}[strings.HasPrefix(rater, "rollouts")]
		balanced := runConfig(t, path, Options{}, append(set, "match.m.balance={ within = 0.05, "+rater+" }")...)
		if before, after := worst(runConfig(t, path, Options{}, set...)), worst(balanced); before < 0.2 || after > allowed {
			t.Errorf("with %s, the most uneven opening is %.3f from even, and without it %.3f", rater, after, before)
		}
		expectNumber(t, balanced.rows(t, "matches")[0], "distinct_pairs", 20)
	}
}

const sharing = `game = "othello"
	model.win = { features = "classic", episodes = 130, rollouts = 4, checkpoints = 3 }
	model.other = { like = "win", label = "stone_diff" }`

func TestSharedRolloutsArePlayedOnceAndChangeNoModel(t *testing.T) {
	t.Parallel()
	path, o := writeConfig(t, sharing), Options{Out: t.TempDir()}
	units := func(r results) int { return strings.Count(fmt.Sprint(slices.Collect(maps.Keys(r))), "units/episodes-") }
	for _, other := range []string{"model.other.label=stone_diff", "model.other={ label = 'win_rate', blend = 0.5 }"} {
		shared, apart := runConfig(t, path, Options{}, other), runConfig(t, path, o, other, "model.other.rollouts=4", "model.win.rollouts=5")
		if units(shared) != 2 || units(apart) != 0 || shared["models/other.model"] != apart["models/other.model"] {
			t.Errorf("%s: %d and %d units of episodes, or the models differ", other, units(shared), units(apart))
		}
	}
	// Models that have learned already need no episodes.
	runConfig(t, path, o, "model.other.rollouts=5")
	if r := runConfig(t, path, o); r.manifest(t).Units.Computed != 0 {
		t.Errorf("%+v", r.manifest(t).Units)
	}
	total := func(set ...string) string {
		plan, err := Load(path, Overrides{Set: set})
		if err != nil {
			t.Fatal(err)
		}
		_, count, _ := strings.Cut(plan.Describe(), "test positions, ")
		return count
	}
	if once, alone := total(), total("model.other.label=final_stone_diff"); once != alone {
		t.Errorf("two models take %s, and one %s", once, alone)
	}
}

func TestABlendLiesBetweenItsLabelsAndIsCalibrated(t *testing.T) {
	t.Parallel()
	r := runConfig(t, writeConfig(t, `game = "othello"
		records.r.games = 150
		positions.p = { games = 20, plies = [40, 55], rollouts = 100 }
		model.online = { features = "classic", stages = [], episodes = 200, rollouts = 10, blend_scale = 100, sweep.blend = [0, 0.5, 0.9], sweep.checkpoints = [1, 7] }
		model.batch = { features = "classic", stages = [], records = "r", rollouts = 10, blend_scale = 100, sweep.blend = [0, 0.5, 0.9] }`), Options{})
	for _, name := range []string{"models/online-blend-%s-checkpoints-1.model", "models/batch-blend-%s.model"} {
		last := math.Inf(1)
		for _, blend := range []string{"0", "0.5", "0.9"} {
			m, err := eval.Decode([]byte(r[fmt.Sprintf(name, blend)]), othello.Game{})
			if err != nil {
				t.Fatal(err)
			}
			// At so large a scale the stones' share says about 0.5, which shrinks the weights.
			size := floats.Norm(m.Weights, 1)
			if size >= last {
				t.Errorf(name+" has weights of %v in all, after %v", blend, size, last)
			}
			last = size
		}
	}
	if r["models/online-blend-0.5-checkpoints-1.model"] != r["models/online-blend-0.5-checkpoints-7.model"] {
		t.Error("a blend depends on its checkpoints")
	}
	rows := r.rows(t, "errors")
	for _, row := range rows {
		if cell(t, row, "mean_error") > 1.15*cell(t, rows[0], "mean_error") {
			t.Errorf("%s has an error of %s, and without a blend it is %s", row["model"], row["mean_error"], rows[0]["mean_error"])
		}
	}
}

func TestATableGivesEachRowItsOwnReference(t *testing.T) {
	t.Parallel()
	content, err := os.ReadFile(pairedConfig)
	if err != nil {
		t.Fatal(err)
	}
	withoutMatch, _, _ := strings.Cut(string(content), "[match.data]")
	r := runConfig(t, writeConfig(t, withoutMatch+"[table.t]\nmodels = ['win']\nreference = 'stones'\n[plot.gap_by_setting]\ntable = 't'"), Options{})
	errors := r.rows(t, "errors")
	for i, row := range r.rows(t, "t") {
		expectNumber(t, row, "gap", cell(t, errors[1+i], "mean_error")-cell(t, errors[3+i], "mean_error"))
	}
	if !strings.Contains(r["plots/gap_by_setting.svg"], "win minus stones") {
		t.Error("the gaps are not drawn")
	}
}

func TestMistakesInADesignNameTheirCause(t *testing.T) {
	for set, want := range map[string]string{
		"match.data.sprt.elo1=5":                                    "a match can stop by its precision or by an sprt, not by both",
		"match.data.precision.max_games=6":                          "must be at least the first round's 8 games",
		"match.data.precision.max_repeats=1":                        "must be at least repeats, 2",
		"repeats=1":                                                 "needs repeats of 2 or more",
		"match.data.names=['a']":                                    "must have one for each entry of players and opponents: 2, not 1",
		"match.data.balance.rollouts=5":                             "needs either a model or rollouts",
		"match.data.opponents=['stones(records=random(games=10))']": "win(records=random(games=30)) has no opponent",
		"model.stones.blend=0.5":                                    "and the label is final_stone_diff",
		"model.win={ learner = 'tdmc', gamma = 0.5, blend = 0.5 }":  "needs a gamma of 0",
		"lead_plot=forrest":                                         `did you mean "forest"?`,
	} {
		if _, err := Load(pairedConfig, Overrides{Set: []string{set}}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s gives %v, want %s", set, err, want)
		}
	}
}

// The file is the default config as it was released.
func TestTheReleasedDefaultConfigKeepsItsKeysAndColumns(t *testing.T) {
	t.Parallel()
	r := runConfig(t, "testdata/released/blokus-quick.toml", Options{},
		"repeats=2", "model.win_rate.episodes=3", "positions.test.games=1", "player.mc.rollouts=1", "match.duel.nodes=100", "match.duel.games=2")
	for table, header := range map[string]string{
		"matches":    "match,player,opponent,wins,draws,losses,score,score_low,score_high,stone_diff,distinct_pairs,repeatable,distinct_games,forfeits,",
		"strength":   "match,player,opponent,elo,elo_low,elo_high,los,p_value,holm_p,verdict,",
		"cross-duel": "rank,player,elo,elo_low,elo_high,games,score,vs_1,vs_2,vs_3\n",
	} {
		if got := r["tables/"+table+".csv"]; !strings.HasPrefix(got, header) || strings.Count(got, "\n") != 4 {
			t.Errorf("%s is\n%s", table, got)
		}
	}
	if r["models/win_rate.model"] == "" || r["models/stone_diff.model"] == "" {
		t.Error("a model is missing")
	}
}
