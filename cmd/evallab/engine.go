package main

import (
	"context"
	"fmt"
	"time"

	"github.com/spf13/cobra"

	"github.com/evallab/evallab/game"
	"github.com/evallab/evallab/internal/engine"
	"github.com/evallab/evallab/internal/search"
)

func newEngineCommand() *cobra.Command {
	command := &cobra.Command{
		Use:   "engine --game G [--model MODEL]",
		Short: "Play a model over GTP or USI, for other referees and GUIs",
		Long: "Play a model by alpha-beta on one thread, on stdin and stdout: over USI for shogi, and otherwise GTP.\n" +
			"A search stops at the first limit that it reaches, the controller's clock included. With none,\n" +
			"it takes a second.",
		Example: "  evallab engine --game othello --depth 4 --solve-empties 10\n  evallab engine --game shogi",
		Args:    arguments(cobra.NoArgs),
	}
	g := addGameFlag(command)
	path := command.Flags().String("model", "", "the model's `file` (default: the game's embedded model)")
	depth := addCountFlag(command, "depth", countFlag{lowest: 1, highest: search.MaxDepth}, "plies")
	nodes := addCountFlag(command, "nodes", countFlag{lowest: 1, highest: 2_000_000_000}, "nodes a move")
	moveTime := command.Flags().Duration("movetime", 0, "time a move, such as 1s or 100ms")
	empties := addCountFlag(command, "solve-empties", countFlag{highest: 10_000}, "play perfectly from these empties, whatever the limits")
	command.RunE = func(*cobra.Command, []string) error {
		if command.Flags().Changed("movetime") && *moveTime <= 0 {
			return withUsage(command, fmt.Errorf("--movetime must be above 0, not %v", *moveTime))
		}
		if err := search.CheckSolvable(g.Game); err != nil && *empties > 0 {
			return err
		}
		model, _, err := readModel(*path, g.Game)
		if err != nil && *path == "" {
			return fmt.Errorf("%w: name one with --model", err)
		} else if err != nil {
			return err
		}
		limits := search.Limits{Depth: *depth, Nodes: *nodes, Time: *moveTime}
		switch spoken := g.Game.(type) {
		case game.USIGame:
			server := engine.USIServer{Game: spoken, Model: model, Limits: limits}
			return failed(server.Serve(command.Context(), command.InOrStdin(), command.OutOrStdout()))
		case game.GTPGame:
			evaluator := model.Evaluator()
			server := engine.Server{Game: g.Game, Dialect: spoken.GTPDialect(), NewThinker: func() engine.Thinker {
				return newThinker(g.Game, search.New(evaluator, limits), limits, *empties)
			}}
			return failed(server.Serve(command.Context(), command.InOrStdin(), command.OutOrStdout()))
		default:
			return fmt.Errorf("%s is played over neither GTP nor USI", g.Name())
		}
	}
	return command
}

func newThinker(g game.Game, searcher *search.Searcher, limits search.Limits, solveEmpties int) engine.Thinker {
	player := game.Player(searcher)
	if solveEmpties > 0 {
		player = search.WithSolver(searcher, search.NewSolver(g), solveEmpties)
	}
	return func(ctx context.Context, p game.Position, mostTime time.Duration) (game.Move, error) {
		searcher.SetLimits(engine.Tighter(limits, search.Limits{Time: mostTime}))
		return player.Choose(ctx, p, nil) // which leaves nothing to chance
	}
}
