package cli

import (
	"errors"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/evallab/evallab/game"
	"github.com/evallab/evallab/internal/console"
	"github.com/evallab/evallab/internal/input"
)

func newPlayCommand() *cobra.Command {
	command := &cobra.Command{
		Use:   "play {--model MODEL | --game G} [--save FILE] [--from FILE | POSITION]",
		Short: "Play against a model in the terminal",
		Long: "Play against a model, or the one embedded for a game, from the start, a position line or a saved game.\n" +
			"It searches as the engine command does, for a second unless a limit is given. " + console.Help,
		Example: "  evallab play --game othello --save mine.ggf\n  evallab play --game othello --from mine.ggf\n" +
			"  evallab play --game shogi --side second --movetime 100ms\n  evallab play --model results/blokus-quick/models/win_rate.model --depth 1",
		ValidArgsFunction: cobra.NoFileCompletions,
	}
	readSearch := addThreadedSearchFlags(command)
	side := addChoiceFlag(command, "side", "the side that you take: first or second (default: the one to move)", "", "first", "second")
	from := command.Flags().String("from", "", "go on from the end of the game in this `file`")
	save := command.Flags().String("save", "", "keep the game in this new `file`, in the game's own format")
	command.RunE = func(_ *cobra.Command, given []string) error {
		settings, err := readSearch()
		if err != nil {
			return err
		}
		match := console.Match{Game: settings.Game, Search: newAnalyser(settings).Best, Unit: settings.Unit(), Colour: console.WantsColour(command.OutOrStdout())}
		record, err := startOf(settings.Game, *from, given)
		if err != nil {
			return err
		}
		if ending, known := record.Ending(); known && !ending.PlayedOut {
			command.PrintErrln("warning: that game had ended, and goes on all the same")
		}
		match.Resume(record, *from)
		if *side != "" {
			match.Person = map[string]game.Side{"first": game.First, "second": game.Second}[*side]
		}
		if command.Flags().Changed("save") {
			if err := match.SaveTo(*save); err != nil {
				return fmt.Errorf("--save: %w", err)
			}
		}
		ctx, stop := untilInterrupted(command.Context())
		defer stop()
		return failed(match.Play(ctx, command.InOrStdin(), command.OutOrStdout()))
	}
	return command
}

// startOf returns the one game in a file, or without a file that of a position line.
func startOf(g game.Game, path string, words []string) (game.Record, error) {
	switch {
	case path == "":
		record, err := parsePosition(g, words)
		if err != nil && len(words) == 1 && exists(words[0]) {
			err = fmt.Errorf("%w; for a file, give --from", err)
		}
		return record, err
	case len(words) > 0:
		return game.Record{}, errors.New("give --from or a position, not both")
	case path == "-":
		return game.Record{}, errors.New("--from must name a file, since your moves come on standard input")
	}
	file, err := input.ReadFile(path, input.Games)
	if err != nil {
		return game.Record{}, err
	}
	var games []game.Record
	for entry, err := range file.Entries(g) {
		if err != nil {
			return game.Record{}, err
		}
		games = append(games, entry.Record)
	}
	if len(games) == 0 {
		return game.Record{}, fmt.Errorf("%s holds no game", path)
	} else if len(games) > 1 {
		return game.Record{}, fmt.Errorf("%s holds %d games, and --from takes one; the records command prints each as a position line", path, len(games))
	}
	return games[0], nil
}

func newExplainCommand() *cobra.Command {
	command := &cobra.Command{
		Use:   "explain {--model MODEL | --game G} [POSITION]",
		Short: "Show a model's value of a position, its best moves, and what each group of features adds",
		Long: "Show a model's value of a position, its main line and best moves, and what each group of features adds.\n" +
			"It searches as the engine command does, for a second unless a limit is given.\n" +
			"Without --model, it is the model embedded for the game. Put -- before a position that starts with -.",
		Example:           "  evallab explain --game othello f5d6c3\n  evallab explain --model results/blokus-quick/models/win_rate.model 'e9,e10,f10 j5,k5'",
		ValidArgsFunction: cobra.NoFileCompletions,
	}
	readSearch := addThreadedSearchFlags(command)
	moves := addCountFlag(command, "moves", countFlag{value: 5, lowest: 1, highest: 10_000}, "how many of the best to list")
	command.RunE = func(_ *cobra.Command, given []string) error {
		settings, err := readSearch()
		if err != nil {
			return err
		}
		record, err := parsePosition(settings.Game, given)
		if err != nil {
			return err
		}
		explanation := console.Explanation{Analyser: newAnalyser(settings), Moves: *moves, Colour: console.WantsColour(command.OutOrStdout())}
		shown, err := explanation.Of(command.Context(), record)
		if err != nil {
			return failed(err)
		}
		return printResult(command, shown)
	}
	return command
}
