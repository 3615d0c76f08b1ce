package cli

import (
	"bufio"
	"cmp"
	"errors"
	"fmt"
	"strings"

	"github.com/spf13/cobra"

	"github.com/evallab/evallab/game"
	"github.com/evallab/evallab/internal/input"
	"github.com/evallab/evallab/internal/input/records"
)

// parsePosition takes a position line in any number of words, or in none the start.
func parsePosition(g game.Game, words []string) (game.Record, error) {
	record, err := g.ParseLine(cmp.Or(strings.Join(words, " "), game.StartLine))
	if err != nil {
		return record, fmt.Errorf("the position: %w", err)
	}
	return record, nil
}

func newPerftCommand() *cobra.Command {
	command := &cobra.Command{
		Use:     "perft --game G --depth N [POSITION]",
		Short:   "Count the move sequences of a given length",
		Example: "  evallab perft --game blokus --depth 2 'e9,e10,f10 j5,k5'",
	}
	g := addGameFlag(command)
	depth := addCountFlag(command, "depth", countFlag{highest: 1000}, "the number of plies")
	must(command.MarkFlagRequired("depth"))
	command.RunE = func(_ *cobra.Command, given []string) error {
		record, err := parsePosition(g.Game, given)
		if err != nil {
			return err
		}
		return printResult(command, fmt.Sprintln(game.Perft(record.End(), *depth)))
	}
	return command
}

func newRecordsCommand() *cobra.Command {
	command := &cobra.Command{
		Use:   "records --game G FILE... [--endings]",
		Short: "Print the main line of each recorded game as a position line",
		Long: "Print the main line of each recorded game as a position line. - is standard input.\n\n" +
			"A FILE may be gzipped, a glob or a folder. A bad game is reported and the others are still\n" +
			"printed, with exit status 2.",
		Example: "  evallab records --game blokus results/blokus-quick/games/duel\n  evallab records --game othello 'WTH_*.wtb'\n" +
			"  evallab records --game shogi --endings floodgate > games.usi",
		Args: arguments(cobra.MinimumNArgs(1)),
	}
	g := addGameFlag(command)
	endings := command.Flags().Bool("endings", false, "keep each stated ending, such as a resignation, so that the lines read back with the same labels")
	command.RunE = func(_ *cobra.Command, patterns []string) error {
		printer := recordPrinter{command: command, game: g.Game, endings: *endings, out: bufio.NewWriter(command.OutOrStdout())}
		for _, pattern := range patterns {
			paths, err := expandFiles(command, g.Game, pattern)
			printer.errs = append(printer.errs, err)
			for _, path := range paths {
				if err := printer.print(path); err != nil {
					return failed(err)
				}
			}
		}
		if printer.skipped > 0 {
			printer.errs = append(printer.errs, fmt.Errorf("games printed: %d; skipped: %d", printer.printed, printer.skipped))
		}
		return errors.Join(append(printer.errs, failed(printer.out.Flush()))...)
	}
	return command
}

type recordPrinter struct {
	command *cobra.Command
	game    game.Game
	endings bool
	out     *bufio.Writer

	printed, skipped int
	errs             []error
}

// print returns only an error in writing, and collects those in the file.
func (p *recordPrinter) print(path string) error {
	file, err := input.Read(path, p.command.InOrStdin())
	if err != nil {
		p.errs = append(p.errs, err)
		return nil
	}
	entries := 0
	for entry, err := range file.Entries(p.game) {
		if entries++; err != nil {
			if p.errs = append(p.errs, err); errors.As(err, new(*game.RecordError)) {
				p.skipped++
			}
			continue
		}
		if _, err := fmt.Fprintln(p.out, p.line(entry.Record)); err != nil {
			return err
		}
		p.printed++
	}
	if entries == 0 {
		p.command.PrintErrf("warning: %s holds no games\n", file.Name)
	}
	return nil
}

func (p *recordPrinter) line(r game.Record) string {
	if p.endings {
		return records.EndedLine(p.game, r)
	}
	return p.game.FormatLine(r)
}
