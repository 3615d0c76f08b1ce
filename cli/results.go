package cli

import (
	"cmp"
	"fmt"
	"path/filepath"
	"strings"

	"github.com/spf13/cobra"

	"github.com/evallab/evallab/internal/report/findings"
	"github.com/evallab/evallab/internal/storage"
)

func newCompareCommand() *cobra.Command {
	command := &cobra.Command{
		Use:   "compare DIR DIR...",
		Short: "Set the results of runs side by side",
		Long: "Print the findings of finished runs, the settings in which they differ, and their scores and errors side by\n" +
			"side, each with its gap to the first run. Rows are lined up by their names.",
		Example:           "  evallab compare results/blokus-quick results/try\n  evallab compare --format latex results/othello-labels results/othello-labels-wthor",
		Args:              arguments(cobra.MinimumNArgs(2)),
		ValidArgsFunction: completeFolders,
	}
	format := addChoiceFlag(command, "format", "markdown, latex, or csv for the figures alone", "markdown", "latex", "csv")
	command.RunE = func(_ *cobra.Command, folders []string) (err error) {
		runs := make([]findings.Run, len(folders))
		for i, folder := range folders {
			if runs[i], err = findings.Read(folder); err != nil {
				return err
			}
		}
		switch comparison := findings.Compare(runs); *format {
		case "csv":
			table, err := comparison.CSV()
			return cmp.Or(failed(err), printResult(command, string(table)))
		case "latex":
			return printResult(command, comparison.LaTeX())
		default:
			return printResult(command, comparison.Markdown())
		}
	}
	return command
}

func newIndexCommand() *cobra.Command {
	return &cobra.Command{
		Use:               "index [DIR]",
		Short:             "Write an index of runs, with each one's finding",
		Long:              "Write DIR/README.md, which lists each run in a folder of DIR with its finding. DIR is results by default.",
		Example:           "  evallab index",
		Args:              arguments(cobra.MaximumNArgs(1)),
		ValidArgsFunction: completeFolders,
		RunE: func(command *cobra.Command, given []string) error {
			folder := cmp.Or(strings.Join(given, ""), "results")
			page, err := findings.Index(folder, func(err error) { command.PrintErrln("warning: a run is left out:", err) })
			if err != nil {
				return err
			}
			path := filepath.Join(folder, findings.IndexFile)
			if err := storage.WriteFile(path, folder, page); err != nil {
				return failed(err)
			}
			return printResult(command, fmt.Sprintln("Index:", path))
		},
	}
}
