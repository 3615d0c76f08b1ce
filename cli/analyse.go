package cli

import (
	"encoding/csv"
	"errors"
	"fmt"
	"path/filepath"

	"github.com/spf13/cobra"

	"github.com/evallab/evallab/game"
	"github.com/evallab/evallab/internal/console/progress"
	"github.com/evallab/evallab/internal/input"
	"github.com/evallab/evallab/internal/report/review"
	"github.com/evallab/evallab/internal/search"
	"github.com/evallab/evallab/internal/search/analysis"
)

// The defaults of analyse. Unlike the engine's second a move, they repeat, and suit many games.
const analysisNodes, analysisEmpties = 20_000, 14

func newAnalyseCommand() *cobra.Command {
	command := &cobra.Command{
		Use:     "analyse {--model MODEL | --game G} [--html FILE] FILE...",
		Aliases: []string{"analyze"},
		Short:   "Find what each move of some games loses against the best one",
		Long: "Print each move's win rate for its mover, the best move, and what the move loses, as CSV.\n" +
			fmt.Sprintf("It searches as the engine command does, but by default %d nodes a move, and exactly from %d empties.\n\n", analysisNodes, analysisEmpties) +
			"A FILE holds records or position lines, and may be gzipped, a glob, a folder, or - for standard input.\n" +
			"A bad game is reported and the others are still analysed, with exit status 2.",
		Example: "  evallab analyse --game othello --html mine.html mine.ggf\n  evallab analyse --game shogi --nodes 200000 games/ > moves.csv",
		Args:    arguments(cobra.MinimumNArgs(1)),
	}
	readSearch, workers := addSearchFlags(command), addWorkersFlag(command)
	html := command.Flags().String("html", "", "also write a page to this `file`, with the boards, the worst moves and a summary of each player")
	command.RunE = func(_ *cobra.Command, patterns []string) error {
		settings, err := readSearch()
		if err != nil {
			return err
		}
		if settings.Limits == (search.Limits{}) {
			settings.Limits.Nodes = analysisNodes
		}
		if !command.Flags().Changed(solveEmptiesFlag) && search.CheckSolvable(settings.Game) == nil {
			settings.SolveEmpties = max(settings.SolveEmpties, analysisEmpties)
		}
		paths, err := expandFiles(command, settings.Game, patterns...)
		if err == nil && command.Flags().Changed("html") {
			err = checkOutput("html", *html, append([]string{modelPath(command)}, paths...)...)
		}
		if err != nil {
			return err
		}
		games, skipped, err := readGames(command, settings.Game, paths)
		if err == nil {
			err = printAnalysis(command, settings, games, *workers, *html)
		}
		if err == nil && skipped > 0 {
			err = fmt.Errorf("games analysed: %d; skipped: %d", len(games), skipped)
		}
		return err
	}
	return command
}

// readGames reports each bad game at once, since the analysis may take long. Such a game keeps
// its number, and so does one without moves.
func readGames(command *cobra.Command, g game.Game, paths []string) (games []analysis.Game, skipped int, err error) {
	number := 0
	for _, path := range paths {
		file, err := input.Read(path, command.InOrStdin())
		if err != nil {
			return nil, 0, err
		}
		for entry, err := range file.Entries(g) {
			switch number++; {
			case errors.As(err, new(*game.RecordError)):
				command.PrintErrln(err)
				skipped++
			case err != nil:
				return nil, 0, err
			case len(entry.Record.Moves) > 0:
				games = append(games, analysis.Game{File: filepath.Base(file.Name), Number: number, Record: entry.Record})
			}
		}
	}
	if len(games) == 0 && skipped > 0 {
		return nil, 0, fmt.Errorf("games analysed: 0; skipped: %d", skipped)
	} else if len(games) == 0 {
		return nil, 0, errors.New("there is no game with a move to analyse; for a single position, use explain")
	}
	return games, skipped, nil
}

// printAnalysis prints rows as it goes, and then writes the page if html names one.
func printAnalysis(command *cobra.Command, settings analysis.Settings, games []analysis.Game, workers int, html string) error {
	model, moves := "the embedded model", 0
	if path := modelPath(command); path != "" {
		model = "the model " + filepath.Base(path)
	}
	for _, g := range games {
		moves += len(g.Record.Moves)
	}
	task := progress.Start(progressOf(command), "analysing", float64(moves))
	defer task.Close()
	out, rows, page := csv.NewWriter(command.OutOrStdout()), [][]string{review.Header()}, review.NewPage(settings, model)
	err := analysis.ReviewGames(command.Context(), settings, games, workers, task, func(done []analysis.Game) error {
		for _, g := range done {
			if rows = append(rows, review.Rows(g)...); html != "" {
				page.Add(g)
			}
		}
		task.Clear()
		defer func() { rows = nil }()
		return out.WriteAll(rows)
	})
	if err != nil || html == "" {
		return failed(err)
	}
	content, err := page.HTML()
	if err != nil {
		return failed(err)
	}
	return writeBytes(html, content)
}
