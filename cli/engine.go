package cli

import (
	"context"
	"os"
	"path/filepath"

	"github.com/spf13/cobra"

	"github.com/evallab/evallab/eval"
	"github.com/evallab/evallab/game"
	"github.com/evallab/evallab/internal/engine"
	"github.com/evallab/evallab/internal/search"
	"github.com/evallab/evallab/internal/search/analysis"
	"github.com/evallab/evallab/internal/search/clock"
)

func newEngineCommand() *cobra.Command {
	command := &cobra.Command{
		Use:   "engine {--model MODEL | --game G}",
		Short: "Play a model over GTP or USI, for other referees and GUIs",
		Long: "Play a model on one thread, on stdin and stdout: over USI for shogi, and otherwise GTP. It plays by\n" +
			"alpha-beta, or over GTP and with no --depth by its own tree search if it comes with one.\n" +
			"A search stops at the first limit that it reaches, the controller's clock included. With none,\n" +
			"it takes a second. For GUIs, evallab with no arguments is the shogi engine if its input starts with usi.",
		Example: "  evallab engine --game blokus --movetime 100ms\n  evallab engine --game othello --depth 4 --solve-empties 10\n  evallab engine --game shogi",
		Args:    arguments(cobra.NoArgs),
	}
	readSearch := addSearchFlags(command)
	command.RunE = func(*cobra.Command, []string) error {
		settings, err := readSearch()
		if err != nil {
			return err
		}
		if spoken, ok := settings.Game.(game.USIGame); ok {
			load := func(path string) (*eval.Model, error) { return loadEvalFile(path, spoken) }
			server := engine.USIServer{Game: spoken, Model: settings.Model, LoadModel: load, Limits: settings.Limits}
			return failed(server.Serve(command.Context(), command.InOrStdin(), command.OutOrStdout()))
		}
		evaluator := settings.Model.Evaluator()
		renew := func() engine.Chooser { return newChooser(settings, evaluator) }
		server := engine.Server{Game: settings.Game, Dialect: engine.DialectOf(settings.Game), NewChooser: renew}
		return failed(server.Serve(command.Context(), command.InOrStdin(), command.OutOrStdout()))
	}
	return command
}

func newChooser(s analysis.Settings, evaluator eval.Evaluator) engine.Chooser {
	player := &search.Manager{SolveEmpties: s.SolveEmpties}
	if s.UsesTree() {
		tree := s.NewTree(evaluator)
		player.Search, player.SetLimits = tree, func(l search.Limits) { tree.Simulations, tree.Time = l.Nodes, l.Time }
	} else {
		searcher := s.NewSearcher(evaluator)
		player.Search, player.SetLimits = searcher, searcher.SetLimits
	}
	if s.SolveEmpties > 0 {
		player.Solver = search.NewSolver(s.Game)
	}
	return func(ctx context.Context, p game.Position, c *clock.Clock) (game.Move, error) {
		player.Clock, player.Limits = c, s.Limits
		if c == nil {
			player.Limits = engine.MinLimits(s.Limits, search.Limits{})
		}
		return player.Choose(ctx, p, nil) // which leaves nothing to chance
	}
}

// loadEvalFile also looks beside the program, since a GUI may start it in any folder.
func loadEvalFile(path string, g game.Game) (*eval.Model, error) {
	if program, err := os.Executable(); err == nil && !filepath.IsAbs(path) && !exists(path) {
		if beside := filepath.Join(filepath.Dir(program), path); exists(beside) {
			path = beside
		}
	}
	return readModel(path, g)
}

func exists(path string) bool {
	_, err := os.Stat(path)
	return err == nil
}
