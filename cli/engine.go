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
	"github.com/evallab/evallab/internal/search/incremental"
)

func newEngineCommand() *cobra.Command {
	command := &cobra.Command{
		Use:   "engine {--model MODEL | --game G}",
		Short: "Play a model over GTP or USI, for other referees and GUIs",
		Long: "Play a model on stdin and stdout: over USI for shogi, and otherwise GTP. It plays by\n" +
			"the search that it comes with, PVS or PUCT, and otherwise by alpha-beta, as PUCT's models do with --depth.\n" +
			"A search stops at the first limit that it reaches, the controller's clock included. With none,\n" +
			"it takes a second. For GUIs, evallab with no arguments is the shogi engine if its input starts with usi.",
		Example: "  evallab engine --game blokus --movetime 100ms\n  evallab engine --game othello --depth 4 --solve-empties 10\n  evallab engine --game shogi",
		Args:    arguments(cobra.NoArgs),
	}
	readSearch := addThreadedSearchFlags(command)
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
		newPlayer := players(settings)
		renew := func() engine.Chooser { return newChooser(settings, newPlayer()) }
		server := engine.Server{Game: settings.Game, Dialect: engine.DialectOf(settings.Game), NewChooser: renew}
		return failed(server.Serve(command.Context(), command.InOrStdin(), command.OutOrStdout()))
	}
	return command
}

// players returns a maker of the model's search, for one game after another.
func players(s analysis.Settings) func() *search.Manager {
	if s.UsesPVS() {
		searcher := s.NewPVS(incremental.Positions(s.Model)())
		return func() *search.Manager {
			searcher.Clear()
			return searcher.Managed(s.Model)
		}
	}
	if s.UsesTree() {
		tree := s.NewTree(s.Model.Evaluator())
		return func() *search.Manager {
			tree.Forget()
			return tree.Managed()
		}
	}
	searchers := s.Searchers()
	return func() *search.Manager { return search.Managed(searchers(), s.Model) }
}

func newChooser(s analysis.Settings, player *search.Manager) engine.Chooser {
	if player.SolveEmpties = s.SolveEmpties; s.SolveEmpties > 0 {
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
