// Package experiments turns a TOML config into a checked plan, and runs the plan
// to get models, tables and plots. The config's keys are described in
// docs/config.md.
package experiments

import (
	"fmt"
	"math"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/evallab/evallab/experiments/internal/data"
	"github.com/evallab/evallab/experiments/internal/learn"
	"github.com/evallab/evallab/experiments/internal/learn/kinds"
	"github.com/evallab/evallab/experiments/internal/match"
	"github.com/evallab/evallab/experiments/internal/present"
	"github.com/evallab/evallab/experiments/internal/section"
	"github.com/evallab/evallab/experiments/internal/work"
	"github.com/evallab/evallab/game"
	"github.com/evallab/evallab/internal/compute/strictmath"
	"github.com/evallab/evallab/internal/input"
	"github.com/evallab/evallab/internal/input/config"
	"github.com/evallab/evallab/internal/input/text"
	"github.com/evallab/evallab/internal/program/registry"
	"github.com/evallab/evallab/internal/storage"
)

// Overrides change a config as it is loaded.
type Overrides struct {
	// Set holds assignments such as "model.win_rate.episodes=200".
	Set []string
	// Seed replaces the config's seed, unless it is nil.
	Seed *uint64
}

// Plan is a config that has been checked, with its sweeps expanded.
type Plan struct {
	name, question, description string
	seeds                       section.Seeds
	shownGames                  int
	slurm                       work.Slurm

	scope    *section.Scope
	sections present.Scope
	exports  []*data.Export
	waves    []learn.Wave

	command  string         // reproduces the run
	source   string         // the config as written
	resolved map[string]any // the config with its defaults, for the manifest
}

var rootKeys = []string{"name", "question", "description", "lead_plot", "game", "seed", "repeats", "shown_games", "model", "records", "export", "positions", "player", "match", "scan", "table", "plot", work.SlurmTable}

// RegisterGame adds a game to those that configs, model files and commands can name. It
// refuses a name that is taken, or that is not safe in a file name.
//
// Stored work on such a game is reused only by the same build of the program, unless the
// game is [game.Versioned].
func RegisterGame(g game.Game) error { return registry.Register(g) }

// Load reads and checks a config file. It starts no work and writes nothing; an
// error says what is wrong with the input, and where.
func Load(path string, overrides Overrides) (*Plan, error) {
	file, err := input.ReadFile(path, input.Configs)
	if err != nil {
		return nil, err
	}
	return read(path, file, overrides)
}

func read(path string, file input.File, overrides Overrides) (*Plan, error) {
	document, err := config.Parse(file.Name, file.Data)
	if err != nil {
		return nil, err
	}
	flags, err := overrides.apply(document)
	if err != nil {
		return nil, err
	}
	document.RefuseRootSweep("to vary the seed, set repeats")
	p, root := new(Plan), document.Root(rootKeys)
	g := p.readRoot(root, file.Name)
	if err := document.Err(); err != nil {
		return nil, err
	}
	p.command = "evallab"
	if !registry.BuiltIn(g) {
		p.command = registry.ProgramName()
	}
	p.command += " run " + text.ShellWord(filepath.ToSlash(path)) + flags
	p.source, _ = text.Decode(file.Data) // as Parse has done
	p.scope = section.NewScope(g)
	p.scope.Inputs[path] = storage.Checksum(file.Data)

	p.readSections(document)
	if s := p.sections; len(s.Models)+len(s.Records)+len(s.Sets)+len(s.Matches) == 0 {
		root.Fail("", "there is nothing to do: add a [model.NAME], [positions.NAME] or [match.NAME] section")
	}
	if err := document.Err(); err != nil {
		return nil, err
	}
	p.sections.AddStandardPlots()
	p.sections.ReadLead(root)
	if err := document.Err(); err != nil {
		return nil, err
	}
	if p.sections.Lead != "" {
		p.resolved["lead_plot"] = p.sections.Lead
	}
	p.scope.Warnings = append(document.Warnings(), p.scope.Warnings...)
	return p, nil
}

var slurmAssignment = regexp.MustCompile(`^\s*` + work.SlurmTable + `\s*[.=]`)

// apply returns the flags that would do the same. Where the work is done is no part of them.
func (o Overrides) apply(document *config.Document) (flags string, err error) {
	for _, assignment := range o.Set {
		flag := "--set " + text.ShellWord(assignment)
		if err := document.Set(flag, assignment, work.SlurmTable); err != nil {
			return "", err
		}
		if !slurmAssignment.MatchString(assignment) {
			flags += " " + flag
		}
	}
	if o.Seed == nil {
		return flags, nil
	}
	flag := fmt.Sprint("--seed ", *o.Seed)
	if *o.Seed > math.MaxInt {
		return "", fmt.Errorf("%s: must be from 0 to %d", flag, math.MaxInt)
	}
	return flags + " " + flag, document.Set(flag, fmt.Sprint("seed=", *o.Seed))
}

func (p *Plan) readRoot(t *config.Table, path string) game.Game {
	t.Require("game")
	g, err := registry.Find(config.Get(t, "game", config.String, ""))
	if err != nil {
		t.Fail("game", "%v", err)
	}
	fileName := strings.TrimSuffix(filepath.Base(path), filepath.Ext(path))
	p.name = config.Get(t, "name", config.Where(config.String, config.CheckName), fileName)
	if strings.Trim(fileName, ".") == "" {
		t.Require("name")
	}
	p.question = config.Get(t, "question", config.String, "")
	p.description = config.Get(t, "description", config.String, "")
	p.seeds = section.Seeds{First: uint64(config.Get(t, "seed", config.Int(0, math.MaxInt), 1)), Repeats: config.Get(t, "repeats", config.Int(1, section.MaxRepeats), 1)}
	p.shownGames = config.Get(t, "shown_games", config.Int(0, 1000), 20)
	p.slurm = work.ReadSlurm(t)
	p.resolved = t.Resolved()
	return g
}

// readSections goes kind by kind, and each may name sections of the kinds before it.
func (p *Plan) readSections(d *config.Document) {
	s, known := &p.sections, data.NewScope(p.scope)
	s.Kinds = kinds.All
	readAll(p, d, "model", learn.Keys(s.Kinds), &s.Models, s, func(v config.Variant, t *config.Table, s *present.Scope) *learn.Model {
		return learn.ReadModel(v, t, known, s.Kinds, s.Models)
	})
	for _, m := range s.Models {
		known.Models = append(known.Models, m)
	}
	readAll(p, d, "records", data.RecordsKeys, &known.Records, known, data.ReadRecords)
	if d.Err() != nil {
		return
	}
	s.Records, p.waves = known.Records, learn.Order(s.Models, known)
	readAll(p, d, "export", data.ExportKeys, &p.exports, known, data.ReadExport)
	readAll(p, d, "positions", data.PositionsKeys, &s.Sets, known, data.ReadPositions)
	players := &match.Scope{Data: known, Models: s.Models, Repeats: p.seeds.Repeats}
	readAll(p, d, "player", match.PlayerKeys, &players.Players, players, match.ReadPlayer)
	readAll(p, d, "match", match.MatchKeys, &s.Matches, players, match.ReadMatch)
	readAll(p, d, "scan", match.ScanKeys, &s.Scans, players, match.ReadScan)
	readAll(p, d, "table", present.TableKeys, &s.Tables, s, present.ReadTable)
	readAll(p, d, "plot", present.PlotKeys, &s.Plots, s, present.ReadPlot)
}

// readAll appends each section of a kind to a list.
func readAll[Section, Scope any](p *Plan, d *config.Document, kind string, keys []string, list *[]Section, scope Scope, read func(config.Variant, *config.Table, Scope) Section) {
	resolved := map[string]map[string]any{}
	d.Sections(kind, keys, func(v config.Variant, t *config.Table) {
		*list = append(*list, read(v, t, scope))
		resolved[v.String()], p.resolved[kind] = t.Resolved(), resolved
	})
}

// Warnings names the settings that are valid but have no effect, and the games
// and files that were passed over.
func (p *Plan) Warnings() []string { return slices.Clone(p.scope.Warnings) }

// Describe lists the plan's steps with their amounts of work.
func (p *Plan) Describe() string {
	lines := []string{fmt.Sprintf("%s: %s, %s", p.name, p.scope.Game.Name(), p.seeds.Describe())}
	var total section.Cost
	counted := map[string]bool{}
	add := func(kind string, name fmt.Stringer, times int) func(string, section.Cost) {
		return func(how string, cost section.Cost) {
			lines = append(lines, fmt.Sprintf("%s %s: %s", kind, name, how))
			total.Episodes += times * cost.Episodes
			total.Positions += times * cost.Positions
			total.Games += times * cost.Games
			if !counted[cost.RolloutsOf] {
				total.Rollouts += float64(float64(times) * cost.Rollouts)
			}
			counted[cost.RolloutsOf] = cost.RolloutsOf != ""
		}
	}
	for _, r := range p.sections.Records {
		add("records", r, 1)(r.Describe(), section.Cost{})
	}
	for _, m := range p.sections.Models {
		add("model", m, p.seeds.Repeats)(m.Describe())
	}
	for _, x := range p.exports {
		add("export", x, 1)(x.Describe(p.scope))
	}
	for _, set := range p.sections.Sets {
		add("positions", set, p.seeds.Repeats)(set.Describe(p.scope))
	}
	for _, m := range slices.Concat(p.sections.Matches, p.sections.Scans) {
		add(m.Kind(), m, p.seeds.Repeats)(m.Describe())
	}
	unit := strictmath.Pow(10, math.Floor(strictmath.Log10(max(10, total.Rollouts)))-1) // for two significant digits
	return strings.Join(lines, "\n") + section.Sprintf("\nin all: %s, about %s, about %.0f rollouts for labels, %s, %s\n",
		section.Count(total.Episodes, "episode"), section.Count(total.Positions, "test position"),
		math.Round(total.Rollouts/unit)*unit, section.Count(total.Games, "match game"), section.Count(len(p.sections.Plots), "plot"))
}
