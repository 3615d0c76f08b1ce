package cli

import (
	"github.com/spf13/cobra"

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
			"it takes a second.",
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
			server := engine.USIServer{Game: spoken, Model: settings.model, Limits: settings.limits}
			return failed(server.Serve(command.Context(), command.InOrStdin(), command.OutOrStdout()))
		}
		server := engine.Server{Game: settings.game, Dialect: engine.DialectOf(settings.game), NewChooser: settings.newChooser}
		return failed(server.Serve(command.Context(), command.InOrStdin(), command.OutOrStdout()))
	}
	return command
}
