package main

import (
	"bufio"
	"cmp"
	"errors"
	"fmt"
	"strings"

	"github.com/spf13/cobra"

	"github.com/evallab/evallab/game"
	"github.com/evallab/evallab/internal/input"
)

func newPerftCommand() *cobra.Command {
	command := &cobra.Command{
		Use:     "perft --game G --depth N [POSITION]",
		Short:   "Count the move sequences of a given length",
		Example: "  evallab perft --game blokus --depth 2 'e9,e10,f10 j5,k5'",
	}
	g := addGameFlag(command)
	depth := addCountFlag(command, "depth", countFlag{highest: 1000}, "the number of plies")
	require(command, "depth")
	command.RunE = func(_ *cobra.Command, given []string) error {
		record, err := g.ParseLine(cmp.Or(strings.Join(given, " "), game.StartLine))
		if err != nil {
			return fmt.Errorf("the position: %w", err)
		}
		_, err = fmt.Fprintln(command.OutOrStdout(), game.Perft(record.End(), *depth))
		return failed(err)
	}
	return command
}

func newRecordsCommand() *cobra.Command {
	command := &cobra.Command{
		Use:   "records --game G FILE...",
		Short: "Print the main line of each recorded game as a position line",
		Long: "Print the main line of each recorded game as a position line. - is standard input.\n\n" +
			"A bad game is reported and the others are still printed, with exit status 2.",
		Example: "  evallab records --game blokus results/blokus-quick/games/duel/*/*.blksgf",
		Args:    arguments(cobra.MinimumNArgs(1)),
	}
	g := addGameFlag(command)
	command.RunE = func(_ *cobra.Command, paths []string) error {
		out := bufio.NewWriter(command.OutOrStdout())
		var mistakes []error
		for _, path := range paths {
			file, err := input.Read(path, command.InOrStdin())
			if err != nil {
				mistakes = append(mistakes, err)
				continue
			}
			entries := 0
			for entry, err := range file.Entries(g.Game) {
				if entries++; err != nil {
					mistakes = append(mistakes, err)
				} else if _, err := fmt.Fprintln(out, g.FormatLine(entry.Record)); err != nil {
					return failed(err)
				}
			}
			if entries == 0 {
				command.PrintErrf("warning: %s holds no games\n", file.Name)
			}
		}
		return errors.Join(append(mistakes, failed(out.Flush()))...)
	}
	return command
}
