package cli

import (
	"context"
	"errors"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/evallab/evallab/eval"
	"github.com/evallab/evallab/game"
	"github.com/evallab/evallab/internal/engine"
	"github.com/evallab/evallab/internal/input"
	"github.com/evallab/evallab/internal/program/registry"
	"github.com/evallab/evallab/internal/search"
	"github.com/evallab/evallab/internal/search/clock"
	"github.com/evallab/evallab/internal/search/puct"
)

// addModelFlags declares --model and --game, of which either will do, and returns their loader.
func addModelFlags(command *cobra.Command) func() (*eval.Model, game.Game, error) {
	path := command.Flags().String("model", "", "the model's `file` (default: the game's embedded model)")
	must(command.MarkFlagFilename("model", "model"))
	named := addOptionalGameFlag(command)
	return func() (*eval.Model, game.Game, error) {
		switch {
		case *path == "" && named.Game == nil:
			return nil, nil, errors.New(`required flag(s) "model" not set; or name a game with --game, for its embedded model`)
		case *path == "":
			model, err := registry.DefaultModel(named.Game)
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

// searchSettings is a model with how it is to search.
type searchSettings struct {
	game         game.Game
	model        *eval.Model
	evaluator    eval.Evaluator
	limits       search.Limits
	solveEmpties int
}

// addSearchFlags declares the model and the limits of its search, and returns their reader.
func addSearchFlags(command *cobra.Command) func() (searchSettings, error) {
	load := addModelFlags(command)
	depth := addCountFlag(command, "depth", countFlag{lowest: 1, highest: search.MaxDepth}, "plies")
	nodes := addCountFlag(command, "nodes", countFlag{lowest: 1, highest: 2_000_000_000}, "nodes or simulations a move")
	moveTime := command.Flags().Duration("movetime", 0, "time a move, such as 1s or 100ms")
	empties := addCountFlag(command, "solve-empties", countFlag{highest: 10_000}, "play perfectly from these empties, whatever the limits but a clock")
	return func() (s searchSettings, err error) {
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
		if m.Search != nil && !command.Flags().Changed("solve-empties") {
			*empties = m.Search.SolveEmpties
		}
		return searchSettings{g, m, m.Evaluator(), search.Limits{Depth: *depth, Nodes: *nodes, Time: *moveTime}, *empties}, nil
	}
}

func (s searchSettings) newChooser() engine.Chooser {
	player := &search.Manager{SolveEmpties: s.solveEmpties}
	player.Search, player.SetLimits = s.newSearch()
	if s.solveEmpties > 0 {
		player.Solver = search.NewSolver(s.game)
	}
	return func(ctx context.Context, p game.Position, c *clock.Clock) (game.Move, error) {
		player.Clock, player.Limits = c, s.limits
		if c == nil {
			player.Limits = engine.MinLimits(s.limits, search.Limits{})
		}
		return player.Choose(ctx, p, nil) // which leaves nothing to chance
	}
}

// newSearch returns a player with a function that sets its limits. It is the model's own tree
// search if it has one, unless a depth asks for alpha-beta.
func (s searchSettings) newSearch() (game.Player, func(search.Limits)) {
	guide := search.NewGuide(s.model, s.evaluator, true)
	if s.model.Search != nil && s.limits.Depth == 0 {
		tree := puct.NewPlayer(guide, puct.SettingsOf(*s.model.Search))
		return tree, func(l search.Limits) { tree.Simulations, tree.Time = l.Nodes, l.Time }
	}
	searcher := search.New(s.evaluator, s.limits)
	if s.model.HasPolicy() {
		searcher.Policy = guide
	}
	return searcher, searcher.SetLimits
}
