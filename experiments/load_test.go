package experiments

import (
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

func writeConfig(t *testing.T, content string) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), "x.toml")
	if err := os.WriteFile(path, []byte(content), 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

func TestShippedConfigsLoadWithoutWarnings(t *testing.T) {
	paths, _ := filepath.Glob("../configs/*.toml")
	if len(paths) == 0 {
		t.Fatal("no configs found")
	}
	// The outside engines that they name need only exist.
	programs := t.TempDir()
	for _, name := range []string{"gtp-rhino", "gpsusi", "fairy-stockfish", "pentobi-gtp", "ntest-gtp", "zebra-gtp", "evallab-f46860a", "yaneuraou"} {
		if err := os.WriteFile(filepath.Join(programs, name), nil, 0o700); err != nil {
			t.Fatal(err)
		}
	}
	t.Setenv("PATH", programs)
	probers := fakeProbers{}
	for _, path := range paths {
		if plan, err := Load(path, Overrides{}); err != nil {
			t.Error(err)
		} else if len(plan.Warnings()) > 0 || plan.name+".toml" != filepath.Base(path) {
			t.Errorf("%s is named %s, with the warnings %q", path, plan.name, plan.Warnings())
		} else {
			probers.expectEstimate(t, plan)
		}
	}
}

// preamble takes five lines.
const preamble = "game = 'blokus'\n[model.a]\nsweep.epsilon = [0.5, 1]\n[positions.test]\n[model.b]\n"

func TestMistakesAreFoundBeforeAnyWork(t *testing.T) {
	const table, plot = "[table.t]\nsource = 's'\n", "[plot.weight_maps]\n"
	for content, want := range map[string]string{
		"epsilom = 1":                    `:6: model.b.epsilom: unknown key; did you mean "epsilon"?`,
		"epsilon = 1.5":                  ":6: model.b.epsilon: must be from 0 to 1, not 1.5",
		"episodes = '10'":                `:6: model.b.episodes: must be a whole number, not the string "10"`,
		"alpha = 0":                      ":6: model.b.alpha: must be above 0, not 0",
		"label = 'winrate'":              `:6: model.b.label: unknown value "winrate"; did you mean "win_rate"?`,
		"planes = ['d0', 'scor']":        `:6: model.b.planes: item 2: unknown value "scor"; did you mean "score"?`,
		"planes = []":                    ":6: model.b.planes: must not be empty",
		"stages = [10, 5]":               ":6: model.b.stages: each stage must start at a later ply than the one before",
		"file = 'x.toml'":                "x.toml: not an evallab model file",
		"[positions.p]\nplies = [3, 1]":  ":7: positions.p.plies: must be the first ply and the last",
		"[positions.p]\nplies = [90,99]": ":7: positions.p.plies: starts at ply 90, but",
		"[positions.p]\nmodel = 'a'":     `:7: positions.p.model: "a" stands for 2 models; name one, such as "a(epsilon=0.5)"`,
		"[player.p]":                     `:6: player.p: the key "kind" is missing`,
		"[player.p]\nkind = 'greedy'":    `:6: player.p: the key "model" is missing`,
		"[player.B]\nkind = 'random'":    ":6: player.B: a model has this name too",

		"[match.m]\nplayers = ['a', 'b']":              ":7: match.m.players: a(epsilon=0.5) searches and has no limit",
		"[match.m]\nplayers = ['b']\ndepth = 1":        ":7: match.m.players: a match needs at least two players",
		"[match.m]\nplayers = ['a(epsilon=0.4)', 'b']": `no player or model is called "a(epsilon=0.4)"; did you mean "a(epsilon=0.5)"?`,
		"[match.m]\ngames = 5":                         ":7: match.m.games: must be even",
		"[match.m]\nplayers = ['a']\nmovetime = 1":     `:8: match.m.movetime: must be a time above 0 such as "1s"`,

		"[slurm]\ncpu = 2":                  `:7: slurm.cpu: unknown key; did you mean "cpus"?`,
		"[slurm]\nmemory = '1.5G'":          `:7: slurm.memory: must be a whole amount such as "4G"`,
		"[slurm]\ntime = 0":                 ":7: slurm.time: must be a time above 0",
		"[slurm]\npartition = '--wrap=x'":   `:7: slurm.partition: "--wrap=x" is not the name of a partition`,
		"[slurm]\noptions = ['--time=1:0']": ":7: slurm.options: item 1: --time is set by the key time",

		"[table.errors]": ":6: table.errors: every run writes a table of this name",
		"[table.t.published]\nb = { accuracy = 0.8 }": `:6: table.t: the key "source" is missing`,
		table + "published.b.accuracy = 80":           ":8: table.t.published.b.accuracy: must be from 0 to 1, not 80",
		table + "published.b.acuracy = 0.8":           `:8: table.t.published.b.acuracy: unknown key; did you mean "accuracy"?`,
		table + "published.tests.accuracy = 0.8":      `:8: table.t.published.tests: no row has such a model or positions; did you mean "test"?`,
		table + "published = { b = {}, test = {} }":   ":8: table.t.published.test: the row of b on test has published figures already",

		"[plot.p]":                               `:6: plot.p: the key "kind" is missing`,
		"[plot.match_scores]":                    ":6: plot.match_scores: the config has no matches that this plot can show",
		plot + "stage = 3":                       ":7: plot.weight_maps.stage: the last stage of a(epsilon=0.5) is 2",
		plot + "plane = 'd9'":                    ":7: plot.weight_maps.plane: the planes of a(epsilon=0.5) are d0, d1",
		plot + "source = 's'\npublished = [[1]]": ":8: plot.weight_maps.published: must be 14 rows of 14 numbers",
	} {
		if _, err := Load(writeConfig(t, preamble+content), Overrides{}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q:\n got %v\nwant %s", content, err, want)
		}
	}
	for content, want := range map[string]string{
		"":                              `x.toml: the key "game" is missing`,
		"game = 'blockus'":              `x.toml:1: game: unknown game "blockus"; did you mean "blokus"?`,
		"game = 'blokus'":               "x.toml: there is nothing to do",
		"name = '../up'\n" + preamble:   `x.toml:1: name: the name "../up" must be`,
		"sweep.seed = [1]\n" + preamble: "x.toml:1: sweep: a sweep belongs in a section",
	} {
		if _, err := Load(writeConfig(t, content), Overrides{}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q:\n got %v\nwant %s", content, err, want)
		}
	}
}

func TestAConfigHasLimits(t *testing.T) {
	each := func(n int, format string) (all string) {
		for i := 1; i <= n; i++ {
			all += fmt.Sprintf(format, i)
		}
		return all
	}
	var chain strings.Builder
	for i := range 33 {
		fmt.Fprintf(&chain, "[model.m%d]\nlike = 'm%d'\n", i+1, i)
	}
	sweep := "[player.p]\nkind = 'monte_carlo'\nsweep.rollouts = [" + each(1000, "%d,") + "]\n"
	for content, want := range map[string]string{
		"a = " + strings.Repeat("[", 100_000):             ":2: tables and lists are nested deeper than the limit of 32",
		"\n" + strings.Repeat("a.", 33) + "a = 1":         ":3: tables and lists are nested deeper than the limit of 32",
		"a = '" + strings.Repeat("[.", 99) + "' # [[[[":   ":2: a: unknown key",
		each(5000, "k%d=1\n"):                             ":5001: the config has more than the limit of 5000 keys",
		strings.Repeat("# a comment\n", 30_000):           ": the file is larger than the limit of 256 KiB",
		strings.Repeat("\n", 10_000):                      ":10001: the config has more than the limit of 10000 lines",
		"[model.m0]\n" + chain.String():                   "longer than the limit of 32",
		sweep + "sweep.epsilon = [0, 1]":                  ":2: player.p: the sweep has more than 1000 combinations",
		sweep + each(10, "[player.p%d]\nlike = 'p'\n"):    "the config has more than the limit of 10000 sections",
		sweep + "[match.m]\nplayers = ['p']\ngames = 2\n": ":5: match.m: the config has more than the limit of 100000 pairings",
	} {
		if _, err := Load(writeConfig(t, "game = 'blokus'\n"+content), Overrides{}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%.50q:\n got %v\nwant %s", content, err, want)
		}
	}
}

func TestLearnersFixGammaAndWarnOfIdleKeys(t *testing.T) {
	path := writeConfig(t, "game = 'blokus'\n[model.td]\nlearner = 'td'\ngamma = 0.5\n[model.mse]\nlearner = 'mse'\nlambda = 0.5")
	plan, err := Load(path, Overrides{})
	if err != nil {
		t.Fatal(err)
	}
	files := runConfig(t, path, Options{}, "model.td.episodes=1", "model.mse.episodes=1")
	units := strings.Join(slices.Collect(maps.Values(files)), "")
	for _, want := range []string{`"rollouts":0,"epsilon":1,"gamma":1,`, `"rollouts":100,"epsilon":1,"gamma":0,`} {
		if !strings.Contains(units, want) {
			t.Errorf("no unit was trained with %s", want)
		}
	}
	want := []string{":4: model.td.gamma: has no effect with the learner td, whose gamma is 1", ":7: model.mse.lambda: has no effect while gamma is 0"}
	if !slices.EqualFunc(plan.Warnings(), want, strings.HasSuffix) {
		t.Errorf("the warnings are %q", plan.Warnings())
	}
}

func TestTheCommandQuotesWhatAShellWouldRead(t *testing.T) {
	plan, err := Load("testdata/tiny.toml", Overrides{Set: []string{"repeats=1", "slurm.cpus=2", "description=it's $(x)"}, Seed: new(uint64(7))})
	if err != nil {
		t.Fatal(err)
	}
	if want := `evallab run testdata/tiny.toml --set repeats=1 --set 'description=it'\''s $(x)' --seed 7`; plan.command != want || plan.seeds.First != 7 || plan.slurm.CPUs != 2 {
		t.Errorf("got %s with seed %d", plan.command, plan.seeds.First)
	}
}
