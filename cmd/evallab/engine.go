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

// usualMoveTime applies when neither a flag nor the controller limits the search.
const usualMoveTime = time.Second

func newEngineCommand() *cobra.Command {
	command := &cobra.Command{
		Use:   "engine --game G [--model MODEL]",
		Short: "Play a model over the Go Text Protocol, for other referees and GUIs",
		Long: "Play a model by alpha-beta on one thread, over the Go Text Protocol on stdin and stdout.\n" +
			"A search stops at the first limit that it reaches, the controller's clock included. With none,\n" +
			"it takes a second.",
		Example: "  evallab engine --game othello --depth 4 --solve-empties 10",
		Args:    arguments(cobra.NoArgs),
	}
	g := addGameFlag(command)
	path := command.Flags().String("model", "", "the model's `file` (default: the game's embedded model)")
	depth := addCountFlag(command, "depth", countFlag{lowest: 1, highest: search.MaxDepth}, "plies")
	nodes := addCountFlag(command, "nodes", countFlag{lowest: 1, highest: 2_000_000_000}, "nodes a move")
	moveTime := command.Flags().Duration("movetime", 0, "time a move, such as 1s or 100ms")
	empties := addCountFlag(command, "solve-empties", countFlag{highest: 10_000}, "play perfectly from these empties, whatever the limits")
	command.RunE = func(*cobra.Command, []string) error {
		speaker, ok := g.Game.(game.GTPGame)
		if !ok {
			return fmt.Errorf("%s is not played over GTP", g.Name())
		}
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
		evaluator, limits := model.Evaluator(), search.Limits{Depth: *depth, Nodes: *nodes, Time: *moveTime}
		server := engine.Server{Game: g.Game, Dialect: speaker.GTPDialect(), NewThinker: func() engine.Thinker {
			return newThinker(g.Game, search.New(evaluator, limits), limits, *empties)
		}}
		return failed(server.Serve(command.Context(), command.InOrStdin(), command.OutOrStdout()))
	}
	return command
}

func newThinker(g game.Game, searcher *search.Searcher, limits search.Limits, solveEmpties int) engine.Thinker {
	player := game.Player(searcher)
	if solveEmpties > 0 {
		player = search.WithSolver(searcher, search.NewSolver(g), solveEmpties)
	}
	return func(ctx context.Context, p game.Position, mostTime time.Duration) (game.Move, error) {
		now := limits
		if mostTime > 0 && (now.Time == 0 || mostTime < now.Time) {
			now.Time = mostTime
		}
		if now == (search.Limits{}) {
			now.Time = usualMoveTime
		}
		searcher.SetLimits(now)
		return player.Choose(ctx, p, nil) // which leaves nothing to chance
	}
}
