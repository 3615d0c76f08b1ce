package cli

import (
	"errors"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/evallab/evallab/eval"
	"github.com/evallab/evallab/game"
	"github.com/evallab/evallab/internal/engine"
	"github.com/evallab/evallab/internal/input"
	"github.com/evallab/evallab/internal/program/registry"
	"github.com/evallab/evallab/internal/search"
	"github.com/evallab/evallab/internal/search/analysis"
)

// addModelFlags declares --model and --game, of which either will do, and returns their loader.
func addModelFlags(command *cobra.Command) func() (*eval.Model, game.Game, error) {
	return addModelFlagsWith(command, registry.DefaultModel, "first")
}

// addModelFlagsWith takes which of a game's embedded models stands in when none is named.
func addModelFlagsWith(command *cobra.Command, fallback func(game.Game) (*eval.Model, error), which string) func() (*eval.Model, game.Game, error) {
	embedded := command.Flags().String("embedded", "", "the `name` of one of the game's embedded models (default: the "+which+")")
	path := command.Flags().String("model", "", "the model's `file` (default: the game's embedded model)")
	must(command.MarkFlagFilename("model", "model"))
	named := addOptionalGameFlag(command)
	return func() (*eval.Model, game.Game, error) {
		switch {
		case *path != "" && *embedded != "":
			return nil, nil, withUsage(command, errors.New("give either --model or --embedded"))
		case *path == "" && named.Game == nil:
			return nil, nil, errors.New(`required flag(s) "model" not set; or name a game with --game, for its embedded model`)
		case *embedded != "":
			model, err := registry.EmbeddedModel(named.Game, *embedded)
			return model, named.Game, err
		case *path == "":
			model, err := fallback(named.Game)
			if err != nil {
				err = fmt.Errorf("%w: name one with --model", err)
			}
			return model, named.Game, err
		}
		model, err := readModel(*path, named.Game)
		if err != nil {
			return nil, nil, err
		}
		g, err := registry.Find(model.Game)
		return model, g, err
	}
}

func readModel(path string, g game.Game) (*eval.Model, error) {
	file, err := input.ReadFile(path, input.Models)
	if err != nil {
		return nil, err
	}
	model, err := registry.DecodeModel(file.Data, g)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	return model, nil
}

// addSearchFlags declares the model and the limits of its search, and returns their reader.
func addSearchFlags(command *cobra.Command) func() (analysis.Settings, error) {
	load := addModelFlagsWith(command, registry.StrongestModel, "strongest")
	depth := addCountFlag(command, "depth", countFlag{lowest: 1, highest: search.MaxDepth}, "plies")
	nodes := addCountFlag(command, "nodes", countFlag{lowest: 1, highest: 2_000_000_000}, "nodes or simulations a move")
	moveTime := command.Flags().Duration("movetime", 0, "time a move, such as 1s or 100ms")
	empties := addCountFlag(command, solveEmptiesFlag, countFlag{highest: 10_000}, "solve exactly from these empties, whatever the limits but a clock")
	return func() (s analysis.Settings, err error) {
		m, g, err := load()
		if err != nil {
			return s, err
		}
		if command.Flags().Changed("movetime") && *moveTime <= 0 {
			return s, withUsage(command, fmt.Errorf("--movetime must be above 0, not %v", *moveTime))
		}
		if err := search.CheckSolvable(g); err != nil && *empties > 0 {
			return s, err
		}
		if !command.Flags().Changed(solveEmptiesFlag) {
			*empties = m.SolveEmpties()
		}
		return analysis.Settings{Game: g, Model: m, Limits: search.Limits{Depth: *depth, Nodes: *nodes, Time: *moveTime}, SolveEmpties: *empties}, nil
	}
}

// addThreadedSearchFlags is addSearchFlags for a command that searches one position at a time.
func addThreadedSearchFlags(command *cobra.Command) func() (analysis.Settings, error) {
	readSearch := addSearchFlags(command)
	threads := addCountFlag(command, "threads", countFlag{value: 1, lowest: 1, highest: 256}, "threads for PUCT; with more than one, no search is repeatable")
	return func() (s analysis.Settings, err error) {
		s, err = readSearch()
		if s.Threads = *threads; err == nil && s.Threads > 1 && !s.UsesTree() {
			err = withUsage(command, errors.New("--threads needs a model that plays by PUCT, and no --depth: other searches have one thread"))
		}
		return s, err
	}
}

const solveEmptiesFlag = "solve-empties"

// newAnalyser searches as the engine does without a clock.
func newAnalyser(s analysis.Settings) *analysis.Analyser {
	s.Limits = engine.MinLimits(s.Limits, search.Limits{})
	return analysis.New(s)
}
