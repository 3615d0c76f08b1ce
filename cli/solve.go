package cli

import (
	"cmp"
	"context"
	"encoding/csv"
	"fmt"
	"strconv"
	"sync"
	"time"

	"github.com/spf13/cobra"

	"github.com/evallab/evallab/game"
	"github.com/evallab/evallab/internal/compute/parallel"
	"github.com/evallab/evallab/internal/console/progress"
	"github.com/evallab/evallab/internal/search"
)

func newSolveCommand() *cobra.Command {
	command := &cobra.Command{
		Use:   "solve --game G FILE",
		Short: "Print each position's best move and stone difference under perfect play",
		Long: "Print a best move, and the side to move's final stone difference under perfect play, as CSV.\n" +
			"A finished game has no move. The time grows steeply with what is left to play.\n\n" + positionsHelp,
		Example: "  evallab solve --game othello problems.obf\n  evallab solve --game othello --win problems.obf",
		Args:    arguments(cobra.ExactArgs(1)),
	}
	g, workers := addGameFlag(command), addWorkersFlag(command)
	win := command.Flags().Bool("win", false, "solve for the win alone, which is quicker: print result (1, 0 or -1) in place of stone_diff")
	command.RunE = func(_ *cobra.Command, given []string) error {
		if err := search.CheckSolvable(g.Game); err != nil {
			return err
		}
		lines, positions, err := readPositions(command, g.Game, given[0])
		if err != nil {
			return err
		}
		return failed(printSolutions(command, g.Game, lines, positions, parallel.Workers(*workers), *win))
	}
	return command
}

// printSolutions prints each row as soon as those above it are done.
func printSolutions(command *cobra.Command, g game.Game, lines []string, positions []game.Position, workers int, win bool) error {
	const patience = 30 * time.Second
	out := csv.NewWriter(command.OutOrStdout())
	header := []string{"position", "move", "stone_diff"}
	if win {
		header[2] = "result"
	}
	if err := out.WriteAll([][]string{header}); err != nil {
		return err
	}
	solvers := make(chan game.Solver, workers)
	for range workers {
		solvers <- search.NewSolver(g)
	}
	task := progress.Start(progressOf(command), "solving", float64(len(positions)))
	defer task.Close()
	var mutex sync.Mutex
	rows, printed := make([][]string, len(positions)), 0
	return parallel.For(command.Context(), workers, len(positions), func(ctx context.Context, i int) error {
		solver, empties := <-solvers, search.Empties(positions[i])
		slow := time.AfterFunc(patience, func() {
			task.Say(fmt.Sprintf("still solving position %d, with %d empties; each empty more multiplies the time", i+1, empties))
		})
		move, value, err := solve(ctx, solver, positions[i], win)
		slow.Stop()
		if solvers <- solver; err != nil {
			return err
		}
		mutex.Lock()
		defer mutex.Unlock()
		from := printed
		for rows[i] = []string{lines[i], move, strconv.Itoa(value)}; printed < len(rows) && rows[printed] != nil; {
			printed++
		}
		task.Clear()
		defer task.Add(1)
		return out.WriteAll(rows[from:printed])
	})
}

func solve(ctx context.Context, solver game.Solver, p game.Position, win bool) (move string, value int, err error) {
	var solution game.Solution
	switch outcome, over := p.Outcome(); {
	case over && win:
		return "", cmp.Compare(outcome.StoneDiff, 0), nil
	case over:
		return "", outcome.StoneDiff, nil
	case win:
		solution, err = search.SolveWin(ctx, solver, p)
	default:
		solution, err = solver.Solve(ctx, p)
	}
	if err != nil {
		return "", 0, err
	}
	return p.FormatMove(solution.Move), solution.StoneDiff, nil
}
