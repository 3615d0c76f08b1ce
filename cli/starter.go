package cli

import (
	_ "embed"
	"fmt"
	"io/fs"
	"regexp"
	"slices"
	"strings"

	"github.com/evallab/evallab/configs"
	"github.com/evallab/evallab/eval"
	"github.com/evallab/evallab/internal/input/text"
	"github.com/evallab/evallab/internal/program/registry"
)

const configEnding = ".toml"

// shippedConfig is one that init can write.
type shippedConfig struct {
	Name, Summary string
	body          string
}

//go:embed starter.toml
var starterBody string // all but the line that names the game

// starterConfigs returns one for each outside game that has features.
func starterConfigs() (all []shippedConfig) {
	for _, g := range registry.Games() {
		if provider, ok := g.(eval.FeatureProvider); ok && !registry.BuiltIn(g) && len(provider.FeatureSpecs()) > 0 {
			summary := "A small network teaches itself " + g.Name() + ", and plays a match."
			all = append(all, shippedConfig{g.Name() + "-quick", summary, fmt.Sprintf("game = %q\n\n%s", g.Name(), starterBody)})
		}
	}
	return all
}

// shippedConfigs returns the starters, and then evallab's own in the order of their names.
func shippedConfigs() (all []shippedConfig) {
	paths, _ := fs.Glob(configs.Files, "*"+configEnding) // embedded files are always there
	for _, path := range paths {
		data, _ := configs.Files.ReadFile(path)
		first, body, _ := strings.Cut(string(data), "\n")
		all = append(all, shippedConfig{strings.TrimSuffix(path, configEnding), strings.TrimPrefix(first, "# "), body})
	}
	slices.SortFunc(all, func(a, b shippedConfig) int { return strings.Compare(a.Name, b.Name) })
	return append(starterConfigs(), all...)
}

// findShipped takes a name with or without its ending.
func findShipped(name string) (shippedConfig, error) {
	var names []string
	for _, c := range shippedConfigs() {
		if c.Name == strings.TrimSuffix(name, configEnding) {
			return c, nil
		}
		names = append(names, c.Name)
	}
	return shippedConfig{}, fmt.Errorf("no shipped config is called %s; %s", text.Quote(name), text.Suggest(name, names))
}

const advice = `#
# evallab check FILE prints the plan and its amount of work, and evallab run FILE does it.
# The results go to results/, under the name of this file. An interrupted run goes on where
# it stopped, and after an edit only the work that depends on the edit is done again.
#
# In any section, like = "OTHER" inherits another's keys, and sweep.KEY = [A, B] tries each
# value. evallab's docs/config.md lists every key with its default.

`

// purposes says what each kind of section is for.
var purposes = map[string]string{
	"model":     "an evaluator, with its features and how it gets its weights",
	"records":   "games to learn from, out of files or self-play, split into training, validation and test",
	"export":    "labelled positions, written as CSV",
	"positions": "what every model's prediction error is measured on",
	"player":    "a way to choose moves; a match can also name a model directly",
	"match":     "pairs of games from shared openings, scored with intervals and tests",
	"scan":      "a model against itself, with a term added over each range of moves",
	"table":     "a table for the top of the report, with any published figures beside ours",
	"plot":      "a plot beside the standard ones, or in the place of that with its name",
}

var sectionHeading = regexp.MustCompile(`^\[(\w+)\.`)

// Commented returns the config with advice, and a comment on the first section of each kind.
// It has no name, so that a copy's results never take the place of another's.
func (c shippedConfig) Commented() string {
	var out strings.Builder
	out.WriteString("# " + c.Summary + "\n" + withProgramName(advice))
	seen := map[string]bool{}
	for line := range strings.Lines(c.body) {
		if found := sectionHeading.FindStringSubmatch(line); found != nil && !seen[found[1]] {
			seen[found[1]] = true
			fmt.Fprintf(&out, "# [%s.NAME] is %s.\n", found[1], purposes[found[1]])
		}
		if line != fmt.Sprintf("name = %q\n", c.Name) {
			out.WriteString(line)
		}
	}
	return out.String()
}
