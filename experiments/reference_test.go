package experiments

import (
	"fmt"
	"maps"
	"math/big"
	"os"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/evallab/evallab/experiments/internal/data"
	"github.com/evallab/evallab/experiments/internal/learn"
	"github.com/evallab/evallab/experiments/internal/learn/kinds"
	"github.com/evallab/evallab/experiments/internal/match"
	"github.com/evallab/evallab/experiments/internal/present"
	"github.com/evallab/evallab/experiments/internal/work"
)

// documented is a row of docs/config.md.
type documented struct{ kind, topic, key, usual string }

func readReference(t *testing.T) (rows []documented) {
	t.Helper()
	page, err := os.ReadFile("../docs/config.md")
	if err != nil {
		t.Fatal(err)
	}
	var kind, topic string
	for line := range strings.Lines(string(page)) {
		if heading, found := strings.CutPrefix(strings.TrimSpace(line), "## "); found {
			kind, topic = strings.TrimSuffix(strings.Trim(heading, "`[]"), ".NAME"), ""
		} else if heading, found := strings.CutPrefix(strings.TrimSpace(line), "### "); found {
			topic = heading
		} else if cells := strings.Split(line, "|"); strings.HasPrefix(line, "| `") {
			rows = append(rows, documented{kind, topic, strings.Trim(cells[1], " `"), strings.TrimSpace(cells[2])})
		}
	}
	return rows
}

func TestTheReferenceHasEveryKeyAndNoOther(t *testing.T) {
	written := map[string][]string{}
	for _, row := range readReference(t) {
		written[row.kind] = append(written[row.kind], row.key)
	}
	known := map[string][]string{
		"Top level": rootKeys[:slices.Index(rootKeys, "model")], "model": learn.Keys(kinds.All), "records": data.RecordsKeys, "export": data.ExportKeys, "positions": data.PositionsKeys,
		"player": match.PlayerKeys, "match": match.MatchKeys, "scan": match.ScanKeys[:slices.Index(match.ScanKeys, "games")], "table": present.TableKeys, "plot": present.PlotKeys, work.SlurmTable: work.SlurmKeys,
	}
	distinct := func(keys []string) []string { return slices.Compact(slices.Sorted(slices.Values(keys))) }
	for _, kind := range distinct(slices.Concat(slices.Collect(maps.Keys(written)), rootKeys[slices.Index(rootKeys, "model"):])) {
		if got, want := distinct(written[kind]), distinct(known[kind]); !slices.Equal(got, want) {
			t.Errorf("under %s, docs/config.md has\n%v, and the code\n%v", kind, got, want)
		}
	}
}

// sparse sets only what it must, and has a section that obeys each key. Its names start with their topic.
const sparse = `game = "blokus"
slurm = {}
[model]
online = {}
online_stones.label = "stone_diff"
online_returns.gamma = 0.5
online_blend.blend = 0.5
fitting = { records = "a" }
fitting_returns = { records = "a", gamma = 0.5 }
fitting_search = { records = "a", label = "search" }
networks = { records = "a", layers = [32] }
networks_spatial = { records = "a", features = "spatial", layers = [32], blocks = 1 }
ladders.learner = "ladder"
ladders_pvs = { learner = "ladder", search = "pvs" }
nnues.learner = "nnue"
probcut = { learner = "probcut", from = "online" }
comparing = { learner = "sibling", records = "a" }
tuning = { weights.score = 1, tune.score = 1 }
[records]
a.model = "online"
b.files = "games.txt"
c.command = ["./engine"]
[export]
a.records = "a"
b = { records = "a", label = "win_rate" }
c = { records = "a", label = "search", teacher = "online" }
[positions]
a.model = "online"
b.records = "a"
[player]
a = { kind = "greedy", model = "online" }
b.kind = "monte_carlo"
c = { kind = "uct", model = "online" }
d = { kind = "puct", model = "ladders" }
e = { kind = "alpha_beta", model = "online" }
f = { kind = "gtp", command = ["./engine"] }
g = { like = "f", tune.level = { start = 1, size = 1 } }
[match]
a = { players = ["a", "b"] }
b = { players = ["a", "b"], records = "a" }
c = { players = ["a", "d"], movetime = "1s" }
[scan]
a = { model = "online", planes = ["score"], depth = 1 }
[table.a]
[plot.error_by_ply]
`

// literal matches a default that starts with a value, and not with words.
var literal = regexp.MustCompile("^(?:`([^`]+)`|([\\d.,/]*\\d))(?:$|, )")

func TestTheReferenceHasTheDefaultsOfTheCode(t *testing.T) {
	path := writeConfig(t, sparse)
	for name, content := range map[string]string{"games.txt": "e10", "engine": ""} {
		if err := os.WriteFile(strings.TrimSuffix(path, "x.toml")+name, []byte(content), 0o700); err != nil {
			t.Fatal(err)
		}
	}
	plan, checked := mustLoad(t, path), 0
	for _, row := range readReference(t) {
		found := literal.FindStringSubmatch(row.usual)
		if found == nil {
			continue
		}
		want := strings.NewReplacer(`"`, "", ",", "", "[", "", "]", "").Replace(found[1] + found[2])
		if number, isNumber := new(big.Rat).SetString(want); isNumber {
			exact, _ := number.Float64()
			want = fmt.Sprint(exact)
		}
		if got := row.resolvedIn(plan); got != want {
			t.Errorf("%s.%s under %q is %s, and docs/config.md says %s", row.kind, row.key, row.topic, got, row.usual)
		}
		checked++
	}
	if checked < 90 {
		t.Errorf("only %d defaults were found", checked)
	}
}

// resolvedIn returns a key's value in the first section of the row's topic that obeys it.
func (row documented) resolvedIn(plan *Plan) string {
	var sections map[string]map[string]any
	switch resolved := plan.resolved[row.kind].(type) {
	case map[string]map[string]any:
		sections = resolved
	case map[string]any:
		return fmt.Sprint(resolved[row.key])
	default:
		return fmt.Sprint(plan.resolved[row.key])
	}
	prefix, _, _ := strings.Cut(strings.ToLower(row.topic), " ")
	if row.kind == "model" && slices.Contains([]string{"", "learning", "models"}, prefix) {
		prefix = "online"
	}
	for _, name := range slices.Sorted(maps.Keys(sections)) {
		if value, obeyed := sections[name][row.key]; obeyed && strings.HasPrefix(name, prefix) {
			return strings.Trim(fmt.Sprint(value), "[]")
		}
	}
	return "obeyed by no section"
}
