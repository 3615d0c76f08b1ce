package cli

import (
	"github.com/spf13/cobra"

	"github.com/evallab/evallab/game"
	"github.com/evallab/evallab/internal/console"
	"github.com/evallab/evallab/internal/search"
)

func newPlayCommand() *cobra.Command {
	command := &cobra.Command{
		Use:   "play {--model MODEL | --game G} [POSITION]",
		Short: "Play against a model in the terminal",
		Long: "Play against a model, or the one embedded for a game, from the start or from a position line.\n" +
			"It searches as the engine command does, for a second unless a limit is given. " + console.Help,
		Example:           "  evallab play --game othello\n  evallab play --game shogi --side second --movetime 100ms\n  evallab play --model results/blokus-quick/models/win_rate.model --depth 1",
		ValidArgsFunction: cobra.NoFileCompletions,
	}
	readSearch := addSearchFlags(command)
	side := addChoiceFlag(command, "side", "the side that you take: first or second (default: the one to move)", "", "first", "second")
	command.RunE = func(_ *cobra.Command, given []string) error {
		settings, err := readSearch()
		if err != nil {
			return err
		}
		record, err := parsePosition(settings.game, given)
		if err != nil {
			return err
		}
		match := console.Match{
			Game: settings.game, Model: settings.model, Choose: settings.newChooser(), Record: record, Person: record.End().Mover(),
			Colour: console.WantsColour(command.OutOrStdout()),
		}
		if *side != "" {
			match.Person = map[string]game.Side{"first": game.First, "second": game.Second}[*side]
		}
		ctx, stop := untilInterrupted(command.Context())
		defer stop()
		return failed(match.Play(ctx, command.InOrStdin(), command.OutOrStdout()))
	}
	return command
}

func newExplainCommand() *cobra.Command {
	command := &cobra.Command{
		Use:   "explain {--model MODEL | --game G} [POSITION]",
		Short: "Show a model's value of a position, its best moves, and what each group of features adds",
		Long: "Show a model's value of a position, its best moves, and what each group of features adds.\n" +
			"Without --model, it is the model embedded for the game. Put -- before a position that starts with -.",
		Example:           "  evallab explain --game othello f5d6c3\n  evallab explain --model results/blokus-quick/models/win_rate.model 'e9,e10,f10 j5,k5'",
		ValidArgsFunction: cobra.NoFileCompletions,
	}
	load := addModelFlags(command)
	depth := addCountFlag(command, "depth", countFlag{value: 2, lowest: 1, highest: search.MaxDepth}, "plies to search each move, in full")
	moves := addCountFlag(command, "moves", countFlag{value: 5, lowest: 1, highest: 10_000}, "how many of the best to list")
	command.RunE = func(_ *cobra.Command, given []string) error {
		model, g, err := load()
		if err != nil {
			return err
		}
		record, err := parsePosition(g, given)
		if err != nil {
			return err
		}
		explanation := console.Explanation{Game: g, Model: model, Moves: *moves, Depth: *depth, Colour: console.WantsColour(command.OutOrStdout())}
		shown, err := explanation.Of(command.Context(), record)
		if err != nil {
			return failed(err)
		}
		return printResult(command, shown)
	}
	return command
}
