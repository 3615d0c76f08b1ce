package cli

import (
	"cmp"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"strings"
	"text/tabwriter"

	"github.com/spf13/cobra"

	"github.com/evallab/evallab/internal/input/text"
	"github.com/evallab/evallab/internal/storage"
)

func newInitCommand() *cobra.Command {
	return &cobra.Command{
		Use:   "init [NAME [FILE]]",
		Short: "List the shipped configs, or write a commented copy of one",
		Long: "Without a NAME, list the shipped configs. With one, write a commented copy to FILE, by default\n" +
			"NAME.toml. A file that is there already is left alone. - is standard output.",
		Example: "  evallab init\n  evallab init blokus-quick\n  evallab init othello-quick mine.toml",
		Args:    arguments(cobra.MaximumNArgs(2)),
		ValidArgsFunction: func(_ *cobra.Command, given []string, _ string) (names []cobra.Completion, _ cobra.ShellCompDirective) {
			if len(given) > 0 {
				return nil, cobra.ShellCompDirectiveDefault
			}
			for _, c := range shippedConfigs() {
				names = append(names, cobra.CompletionWithDesc(c.Name, c.Summary))
			}
			return names, cobra.ShellCompDirectiveNoFileComp
		},
		RunE: func(command *cobra.Command, given []string) error {
			if len(given) == 0 {
				return printResult(command, listConfigs())
			}
			c, err := findShipped(given[0])
			if err != nil {
				return err
			}
			path := cmp.Or(strings.Join(given[1:], ""), c.Name+configEnding)
			if path == "-" {
				return printResult(command, c.Commented())
			}
			if err := writeNew(path, c.Commented()); err != nil {
				return err
			}
			return printResult(command, fmt.Sprintf(withProgramName("Wrote %s. Next: evallab run %s\n"), path, text.ShellWord(path)))
		},
	}
}

func listConfigs() string {
	var out strings.Builder
	columns := tabwriter.NewWriter(&out, 0, 0, 2, ' ', 0)
	for _, c := range shippedConfigs() {
		_, _ = fmt.Fprintf(columns, "%s\t%s\n", c.Name, c.Summary) // a builder never fails
	}
	_ = columns.Flush()
	return out.String()
}

func writeNew(path, content string) error {
	file, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o644)
	if errors.Is(err, fs.ErrExist) {
		return fmt.Errorf("%s is there already; move it, or name another file after the config", path)
	} else if err != nil {
		return failed(storage.WriteError(path, err))
	}
	_, err = file.WriteString(content)
	if err = cmp.Or(err, file.Close()); err != nil {
		_ = os.Remove(path) // half a config would pass for a whole one
	}
	return failed(storage.WriteError(path, err))
}
