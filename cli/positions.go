package cli

import (
	"encoding/csv"
	"math"
	"strconv"

	"github.com/spf13/cobra"

	"github.com/evallab/evallab/game"
	"github.com/evallab/evallab/internal/compute/parallel"
	"github.com/evallab/evallab/internal/console/progress"
	"github.com/evallab/evallab/internal/input"
	"github.com/evallab/evallab/mc"
)

const positionsHelp = "FILE holds one position to a line, a table with a column of them, or game records, whose last positions are taken. - is standard input."

// readPositions checks the whole file, so that a mistake shows before any work starts.
func readPositions(command *cobra.Command, g game.Game, path string) (lines []string, positions []game.Position, err error) {
	file, err := input.Read(path, command.InOrStdin())
	if err != nil {
		return nil, nil, err
	}
	if lines, positions, err = file.Positions(g); err == nil && len(lines) == 0 {
		command.PrintErrf("warning: %s holds no positions\n", file.Name)
	}
	return lines, positions, err
}

func decimal(x float64) string { return strconv.FormatFloat(x, 'f', 6, 64) }

func newLabelCommand() *cobra.Command {
	command := &cobra.Command{
		Use:     "label --game G --rollouts M FILE",
		Short:   "Print each position's win rate and stone difference over random rollouts",
		Long:    "Print the side to move's win rate and mean stone difference over uniformly random rollouts, as CSV.\n\n" + positionsHelp,
		Example: "  echo startpos | evallab label --game blokus --rollouts 100000 -",
		Args:    arguments(cobra.ExactArgs(1)),
	}
	g, workers := addGameFlag(command), addWorkersFlag(command)
	rollouts := addCountFlag(command, "rollouts", countFlag{lowest: 1, highest: math.MaxInt32}, "games to play from each position")
	seed := addCountFlag(command, "seed", countFlag{value: 1, highest: math.MaxInt}, "the seed of the rollouts")
	must(command.MarkFlagRequired("rollouts"))
	command.RunE = func(_ *cobra.Command, given []string) error {
		lines, positions, err := readPositions(command, g.Game, given[0])
		if err != nil {
			return err
		}
		return failed(printLabels(command, lines, positions, mc.Options{Rollouts: *rollouts, Seed: uint64(*seed), Workers: *workers}))
	}
	return command
}

// printLabels works in batches of about a second, so that rows appear as it goes.
func printLabels(command *cobra.Command, lines []string, positions []game.Position, options mc.Options) error {
	const rolloutsPerWorker = 500_000
	batch := 1 + rolloutsPerWorker*parallel.Workers(options.Workers)/options.Rollouts
	task := progress.Start(progressOf(command), "labelling", float64(len(positions)))
	defer task.Close()
	out, rows := csv.NewWriter(command.OutOrStdout()), [][]string{{"position", "win_rate", "stone_diff"}}
	for {
		tallies, err := mc.Label(command.Context(), positions[options.First:min(options.First+batch, len(positions))], options)
		if err != nil {
			return err
		}
		for i, tally := range tallies {
			rows = append(rows, []string{lines[options.First+i], decimal(tally.WinRate()), decimal(tally.StoneDiff())})
		}
		task.Clear()
		if err := out.WriteAll(rows); err != nil {
			return err
		}
		if options.First, rows = options.First+len(tallies), nil; options.First == len(positions) {
			return nil
		}
		task.Add(float64(len(tallies)))
	}
}

func newPredictCommand() *cobra.Command {
	command := &cobra.Command{
		Use:   "predict {--model MODEL | --game G} FILE",
		Short: "Print a model's value of each position",
		Long: "Print the win rate, stone difference or score that a model predicts for the side to move, as CSV.\n" +
			"Without --model, it is the model embedded for the game.\n\n" + positionsHelp,
		Example: "  echo f5d6 | evallab predict --game othello -\n  echo e10 | evallab predict --model results/blokus-quick/models/win_rate.model -",
		Args:    arguments(cobra.ExactArgs(1)),
	}
	load := addModelFlags(command)
	command.RunE = func(_ *cobra.Command, given []string) error {
		model, g, err := load()
		if err != nil {
			return err
		}
		lines, positions, err := readPositions(command, g, given[0])
		if err != nil {
			return err
		}
		rows, evaluator := [][]string{{"position", string(model.Target)}}, model.Evaluator()
		for i, p := range positions {
			rows = append(rows, []string{lines[i], decimal(model.Predict(p, evaluator.Evaluate(p)))})
		}
		return failed(csv.NewWriter(command.OutOrStdout()).WriteAll(rows))
	}
	return command
}
