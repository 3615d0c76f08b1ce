package cli

import (
	"os"
	"path/filepath"

	"github.com/spf13/cobra"

	"github.com/evallab/evallab/eval"
	"github.com/evallab/evallab/game"
	"github.com/evallab/evallab/internal/engine"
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
		if spoken, ok := settings.game.(game.USIGame); ok {
			server := engine.USIServer{Game: spoken, Model: settings.model, LoadModel: settings.loadEvalFile, Limits: settings.limits}
			return failed(server.Serve(command.Context(), command.InOrStdin(), command.OutOrStdout()))
		}
		server := engine.Server{Game: settings.game, Dialect: engine.DialectOf(settings.game), NewChooser: settings.newChooser}
		return failed(server.Serve(command.Context(), command.InOrStdin(), command.OutOrStdout()))
	}
	return command
}

// loadEvalFile also looks beside the program, since a GUI may start it in any folder.
func (s searchSettings) loadEvalFile(path string) (*eval.Model, error) {
	if program, err := os.Executable(); err == nil && !filepath.IsAbs(path) && !exists(path) {
		if beside := filepath.Join(filepath.Dir(program), path); exists(beside) {
			path = beside
		}
	}
	return readModel(path, s.game)
}

func exists(path string) bool {
	_, err := os.Stat(path)
	return err == nil
}
