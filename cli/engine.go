package cli

import (
	"fmt"

	"github.com/spf13/cobra"

	"github.com/evallab/evallab/game"
	"github.com/evallab/evallab/internal/engine"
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
	load, readSearch := addModelFlags(command), addSearchFlags(command)
	must(command.MarkFlagRequired("game"))
	command.RunE = func(*cobra.Command, []string) error {
		model, g, err := load()
		if err != nil {
			return err
		}
		settings, err := readSearch(g, model)
		if err != nil {
			return err
		}
		switch spoken := g.(type) {
		case game.USIGame:
			server := engine.USIServer{Game: spoken, Model: model, Limits: settings.limits}
			return failed(server.Serve(command.Context(), command.InOrStdin(), command.OutOrStdout()))
		case game.GTPGame:
			server := engine.Server{Game: g, Dialect: spoken.GTPDialect(), NewThinker: settings.newThinker}
			return failed(server.Serve(command.Context(), command.InOrStdin(), command.OutOrStdout()))
		default:
			return fmt.Errorf("%s is played over neither GTP nor USI", g.Name())
		}
	}
	return command
}
