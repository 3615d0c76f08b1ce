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

	"github.com/evallab/evallab/eval"
	"github.com/evallab/evallab/game"
	"github.com/evallab/evallab/internal/fit/dataset"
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
	name, description string
	game              game.Game
	seed              uint64
	repeats           int
	shownGames        int
	// sampleLengths holds the number of plies in some random games.
	sampleLengths []float64

	models  []*model
	records []*recordSet
	// waves is the order in which those two are made.
	waves   []wave
	exports []*export
	sets    []*positionSet
	players []*player
	matches []*match
	scans   []*match
	// pairings counts those of both.
	pairings int
	tables   []*tableSpec
	plots    []*plotSpec
	slurm    slurmSettings

	command  string            // reproduces the run
	source   string            // the config as written
	inputs   map[string]string // the checksum of each file read
	resolved map[string]any    // the config with its defaults, for the manifest
	warnings []string

	// collections holds the files of records that were read, by their names.
	collections map[string]*dataset.Collection
	// readyModels likewise holds the files of models, and under "" the embedded one.
	readyModels map[string]*eval.Model
}

// Bounds that are far above real use, and turn a slip of the hand into a message.
const (
	maxRepeats  = 1000
	maxGames    = 10_000_000
	maxRollouts = 1_000_000_000
	maxPly      = 10_000
	maxEmpties  = 10_000
	maxNodes    = 2_000_000_000
	maxPairings = 100_000
)

const commandStart = "evallab run "

var rootKeys = []string{"name", "description", "game", "seed", "repeats", "shown_games", "model", "records", "export", "positions", "player", "match", "scan", "table", "plot", slurmTable}

// Load reads and checks a config file. It starts no work and writes nothing; an
// error says what is wrong with the input, and where.
func Load(path string, overrides Overrides) (*Plan, error) {
	p := newPlan(path)
	file, err := p.readInput(path, input.Configs)
	if err != nil {
		return nil, err
	}
	return p.read(file, overrides)
}

func newPlan(path string) *Plan {
	return &Plan{inputs: map[string]string{}, readyModels: map[string]*eval.Model{}, command: commandStart + text.ShellWord(filepath.ToSlash(path))}
}

func (p *Plan) read(file input.File, overrides Overrides) (*Plan, error) {
	document, err := config.Parse(file.Name, file.Data)
	if err != nil {
		return nil, err
	}
	p.source, _ = text.Decode(file.Data) // as Parse has done
	if err := p.override(document, overrides); err != nil {
		return nil, err
	}

	document.RefuseRootSweep("to vary the seed, set repeats")
	root := document.Root(rootKeys)
	if p.readRoot(root, file.Name); document.Err() != nil {
		return nil, document.Err()
	}
	p.sampleLengths, p.collections = sampleLengths(p.game), map[string]*dataset.Collection{}
	// Each kind of section may refer to the kinds before it.
	p.readSections(document, "model", modelKeys, p.readModel)
	p.readSections(document, "records", recordsKeys, p.readRecords)
	if p.link(document); document.Err() != nil {
		return nil, document.Err()
	}
	p.readSections(document, "export", exportKeys, p.readExport)
	p.readSections(document, "positions", positionsKeys, p.readPositions)
	p.readSections(document, "player", playerKeys, p.readPlayer)
	p.readSections(document, "match", matchKeys, p.readMatch)
	p.readSections(document, "scan", scanKeys, p.readScan)
	p.readSections(document, "table", tableKeys, p.readTable)
	p.readSections(document, "plot", plotKeys, p.readPlot)
	if len(p.models)+len(p.records)+len(p.sets)+len(p.matches) == 0 {
		root.Fail("", "there is nothing to do: add a [model.NAME], [positions.NAME] or [match.NAME] section")
	}
	if err := document.Err(); err != nil {
		return nil, err
	}
	p.addStandardPlots()
	p.warnings = append(document.Warnings(), p.warnings...)
	return p, nil
}

// readInput reads a file, and notes its checksum for the manifest.
func (p *Plan) readInput(path string, limits input.Limits) (input.File, error) {
	file, err := input.ReadFile(path, limits)
	if err == nil {
		p.inputs[path] = storage.Checksum(file.Data)
	}
	return file, err
}

// Warnings names the settings that are valid but have no effect, and the games
// and files that were passed over.
func (p *Plan) Warnings() []string { return slices.Clone(p.warnings) }

func (p *Plan) override(document *config.Document, overrides Overrides) error {
	for _, assignment := range overrides.Set {
		flag := "--set " + text.ShellWord(assignment)
		if err := document.Set(flag, assignment, slurmTable); err != nil {
			return err
		}
		// Where the work is done is no part of what a report says of it.
		if !slurmAssignment.MatchString(assignment) {
			p.command += " " + flag
		}
	}
	if overrides.Seed == nil {
		return nil
	}
	flag := fmt.Sprint("--seed ", *overrides.Seed)
	if *overrides.Seed > math.MaxInt {
		return fmt.Errorf("%s: must be from 0 to %d", flag, math.MaxInt)
	}
	p.command += " " + flag
	return document.Set(flag, fmt.Sprint("seed=", *overrides.Seed))
}

var slurmAssignment = regexp.MustCompile(`^\s*` + slurmTable + `\s*[.=]`)

func (p *Plan) readRoot(t *config.Table, path string) {
	t.Require("game")
	p.game, _ = registry.Find(config.Get(t, "game", config.OneOf(registry.Names()...), ""))
	fileName := strings.TrimSuffix(filepath.Base(path), filepath.Ext(path))
	p.name = config.Get(t, "name", config.Where(config.String, config.CheckName), fileName)
	if !t.Has("name") && strings.Trim(fileName, ".") == "" {
		t.Require("name")
	}
	p.description = config.Get(t, "description", config.String, "")
	p.seed = uint64(config.Get(t, "seed", config.Int(0, math.MaxInt), 1))
	p.repeats = config.Get(t, "repeats", config.Int(1, maxRepeats), 1)
	p.shownGames = config.Get(t, "shown_games", config.Int(0, 1000), 20)
	p.slurm = readSlurm(t)
	p.resolved = t.Resolved()
}

func (p *Plan) readSections(d *config.Document, kind string, keys []string, read func(config.Variant, *config.Table)) {
	resolved := map[string]map[string]any{}
	d.Sections(kind, keys, func(v config.Variant, t *config.Table) {
		read(v, t)
		resolved[v.String()] = t.Resolved()
		p.resolved[kind] = resolved
	})
}

// seedOf returns the seed of a repeat, counted from 0. A repeat is thus the very
// run that its seed gives alone.
func (p *Plan) seedOf(repeat int) uint64 { return p.seed + uint64(repeat) }
