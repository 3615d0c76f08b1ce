// Command evallab learns and compares evaluation functions for board games.
package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/signal"
	"syscall"

	"github.com/spf13/cobra"

	"github.com/evallab/evallab/internal/kernel"
	"github.com/evallab/evallab/internal/version"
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

func main() {
	err := newRootCommand().Execute()
	if err == nil {
		return
	}
	fmt.Fprintln(os.Stderr, "evallab:", err)
	if errors.As(err, &failure{}) {
		os.Exit(exitFailure)
	}
	os.Exit(exitBadInput)
}

func newRootCommand() *cobra.Command {
	root := &cobra.Command{
		Use:               "evallab",
		Short:             "Learn and compare evaluation functions for board games",
		Version:           version.String(),
		SilenceUsage:      true,
		SilenceErrors:     true,
		PersistentPreRunE: func(*cobra.Command, []string) error { return kernel.Check() },
	}
	root.SetFlagErrorFunc(withUsage)
	root.AddCommand(newRunCommand(), newCheckCommand(), newVerifyCommand(), newTaskCommand(),
		newLabelCommand(), newPredictCommand(), newSolveCommand(), newPerftCommand(), newRecordsCommand(), newEngineCommand())
	return root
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
func untilInterrupted(parent context.Context) (context.Context, context.CancelFunc) {
	ctx, stop := signal.NotifyContext(parent, os.Interrupt, syscall.SIGTERM)
	context.AfterFunc(ctx, stop)
	return ctx, stop
}
