package main

import (
	"context"
	"fmt"
	"time"

	"github.com/spf13/cobra"

	"github.com/evallab/evallab/eval"
	"github.com/evallab/evallab/game"
	"github.com/evallab/evallab/internal/engine"
	"github.com/evallab/evallab/internal/guide"
	"github.com/evallab/evallab/internal/puct"
	"github.com/evallab/evallab/internal/search"
)

func newEngineCommand() *cobra.Command {
	command := &cobra.Command{
		Use:   "engine --game G [--model MODEL]",
		Short: "Play a model over GTP or USI, for other referees and GUIs",
		Long: "Play a model on one thread, on stdin and stdout: over USI for shogi, and otherwise GTP. It plays by\n" +
			"alpha-beta, or over GTP and with no --depth by its own tree search if it comes with one.\n" +
			"A search stops at the first limit that it reaches, the controller's clock included. With none,\n" +
			"it takes a second.",
		Example: "  evallab engine --game blokus --movetime 100ms\n  evallab engine --game othello --depth 4 --solve-empties 10\n  evallab engine --game shogi",
		Args:    arguments(cobra.NoArgs),
	}
	g := addGameFlag(command)
	path := command.Flags().String("model", "", "the model's `file` (default: the game's embedded model)")
	depth := addCountFlag(command, "depth", countFlag{lowest: 1, highest: search.MaxDepth}, "plies")
	nodes := addCountFlag(command, "nodes", countFlag{lowest: 1, highest: 2_000_000_000}, "nodes or simulations a move")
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
			if own := model.Search; own != nil && !command.Flags().Changed("solve-empties") {
				*empties = own.SolveEmpties
			}
			evaluator := model.Evaluator()
			server := engine.Server{Game: g.Game, Dialect: spoken.GTPDialect(), NewThinker: func() engine.Thinker {
				return newThinker(g.Game, model, evaluator, limits, *empties)
			}}
			return failed(server.Serve(command.Context(), command.InOrStdin(), command.OutOrStdout()))
		default:
			return fmt.Errorf("%s is played over neither GTP nor USI", g.Name())
		}
	}
	return command
}

func newThinker(g game.Game, m *eval.Model, evaluator eval.Evaluator, limits search.Limits, solveEmpties int) engine.Thinker {
	player, setLimits := newSearch(m, evaluator, limits)
	if solveEmpties > 0 {
		player = search.WithSolver(player, search.NewSolver(g), solveEmpties)
	}
	return func(ctx context.Context, p game.Position, mostTime time.Duration) (game.Move, error) {
		setLimits(engine.Tighter(limits, search.Limits{Time: mostTime}))
		return player.Choose(ctx, p, nil) // which leaves nothing to chance
	}
}

// newSearch returns a player with a function that sets its limits. It is the model's own tree
// search if it has one, unless a depth asks for alpha-beta.
func newSearch(m *eval.Model, evaluator eval.Evaluator, limits search.Limits) (game.Player, func(search.Limits)) {
	ranker := guide.New(m, evaluator, true)
	if m.Search != nil && limits.Depth == 0 {
		tree := puct.NewPlayer(ranker, puct.SettingsOf(*m.Search))
		return tree, func(l search.Limits) { tree.Simulations, tree.Time = l.Nodes, l.Time }
	}
	searcher := search.New(evaluator, limits)
	if m.HasPolicy() {
		searcher.Policy = ranker
	}
	return searcher, searcher.SetLimits
}
