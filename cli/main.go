// Package cli is the evallab command line, for the built-in games and any others.
package cli

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/signal"
	"slices"
	"strings"
	"syscall"

	"github.com/spf13/cobra"

	"github.com/evallab/evallab/experiments"
	"github.com/evallab/evallab/game"
	"github.com/evallab/evallab/internal/compute/kernel"
	"github.com/evallab/evallab/internal/program"
	"github.com/evallab/evallab/internal/program/registry"
)

const (
	exitFailure  = 1
	exitBadInput = 2
)

// failure marks an error that is not the fault of the command line or of an
// input file. All others are.
type failure struct{ error }

func (f failure) Unwrap() error { return f.error }

func failed(err error) error {
	if err == nil {
		return nil
	}
	return failure{err}
}

// Main runs the command that the program's arguments name, and exits if it fails. It
// first adds games to the built-in ones, as [experiments.RegisterGame] does.
func Main(games ...game.Game) {
	var err error
	for _, g := range games {
		err = errors.Join(err, failed(experiments.RegisterGame(g)))
	}
	if err == nil {
		root := newRootCommand()
		if len(os.Args) == 1 {
			serveIfGreeted(root, os.Stdin)
		}
		err = root.Execute()
	}
	if err == nil {
		return
	}
	fmt.Fprintln(os.Stderr, registry.ProgramName()+":", err)
	if errors.As(err, &failure{}) {
		os.Exit(exitFailure)
	}
	os.Exit(exitBadInput)
}

func newRootCommand() *cobra.Command {
	cobra.EnableCommandSorting = false
	root := &cobra.Command{
		Use:   registry.ProgramName(),
		Short: "Learn and compare evaluation functions for board games",
		Long: "Learn and compare evaluation functions for these games: " + strings.Join(registry.Names(), ", ") + ".\n\n" +
			"Results go to stdout, and progress to stderr. NO_COLOR=1 draws boards without colours.",
		Example: "  evallab init blokus-quick        # write a config\n  evallab run blokus-quick.toml    # get models, tables and a report\n" +
			"  evallab play --game othello      # meet the embedded model",
		Version:           program.Version(),
		SilenceUsage:      true,
		SilenceErrors:     true,
		PersistentPreRunE: func(*cobra.Command, []string) error { return kernel.Check() },
	}
	root.PersistentFlags().BoolP(quietFlag, "q", false, "show no progress; results, warnings and errors stay")
	root.SetFlagErrorFunc(withUsage)
	addGroup(root, "Experiments:", newInitCommand(), newCheckCommand(), newReportCommand(), newRunCommand(), newCompareCommand(), newIndexCommand(), newVerifyCommand())
	addGroup(root, "Models:", newPlayCommand(), newExplainCommand(), newAnalyseCommand(), newPredictCommand(), newEngineCommand())
	addGroup(root, "Other programs:", newExportCommand(), newImportCommand(), newFeaturesCommand())
	addGroup(root, "Positions and games:", newLabelCommand(), newSolveCommand(), newPerftCommand(), newRecordsCommand())
	root.AddCommand(newTaskCommand())
	if own := starterConfigs(); len(own) > 0 {
		root.Example = fmt.Sprintf("  evallab init %[1]s        # write a config\n  evallab run %[1]s.toml    # get models, tables and a report", own[0].Name)
	}
	for _, command := range append(root.Commands(), root) {
		command.Example = withProgramName(command.Example)
	}
	return root
}

// withProgramName rewrites the commands in a text for a program that has games of its own.
func withProgramName(text string) string {
	return strings.ReplaceAll(text, "evallab ", registry.ProgramName()+" ")
}

func addGroup(root *cobra.Command, title string, commands ...*cobra.Command) {
	root.AddGroup(&cobra.Group{ID: title, Title: title})
	for _, command := range commands {
		command.GroupID = title
	}
	root.AddCommand(commands...)
}

func printResult(command *cobra.Command, result string) error {
	_, err := io.WriteString(command.OutOrStdout(), result)
	return failed(err)
}

func withUsage(command *cobra.Command, err error) error {
	return fmt.Errorf("%w\nusage: %s", err, command.UseLine())
}

// arguments adds the command's usage to the errors of a check.
func arguments(check cobra.PositionalArgs) cobra.PositionalArgs {
	return func(command *cobra.Command, given []string) error {
		if err := check(command, given); err != nil {
			return withUsage(command, err)
		}
		return nil
	}
}

// untilInterrupted returns a context that the first Ctrl-C cancels. A second ends
// the process at once.
func untilInterrupted(parent context.Context, more ...os.Signal) (context.Context, context.CancelFunc) {
	// Catching a signal that nohup has ignored would bring it back.
	more = slices.DeleteFunc(more, signal.Ignored)
	ctx, stop := signal.NotifyContext(parent, append(more, os.Interrupt, syscall.SIGTERM)...)
	context.AfterFunc(ctx, stop)
	return ctx, stop
}
