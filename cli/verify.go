package cli

import (
	"errors"
	"fmt"
	"os"
	"strings"

	"github.com/spf13/cobra"

	"github.com/evallab/evallab/experiments"
)

func newVerifyCommand() *cobra.Command {
	command := &cobra.Command{
		Use:   "verify CONFIG",
		Short: "Run an experiment from nothing, and compare its tables with the stored ones",
		Long: "Run an experiment from nothing, and compare its tables with the stored ones, which stay as they are.\n" +
			"The exit status is 1 if any differs.",
		Example: "  evallab verify configs/shogi-quick.toml",
		Args:    arguments(cobra.ExactArgs(1)),
	}
	load, options := addPlanFlags(command), addRunFlags(command, "work in the new or empty `DIR`, and keep it (default: a temporary one)")
	against := command.Flags().String("against", "", "the `DIR` of the stored results (default: results/<name>)")
	must(command.MarkFlagDirname("against"))
	command.RunE = func(_ *cobra.Command, given []string) error {
		o := options()
		if o.Out == "" && o.Executor == experiments.Slurm {
			return errors.New("on Slurm, --out must name a folder that the nodes share")
		}
		collectOften()
		plan, err := load(given[0])
		if err != nil {
			return err
		}
		return verify(command, plan, *against, o)
	}
	return command
}

func verify(command *cobra.Command, plan *experiments.Plan, against string, o experiments.Options) (err error) {
	var verdict experiments.Verdict
	if o.Out == "" {
		if o.Out, err = os.MkdirTemp("", "evallab-verify-"); err != nil {
			return failed(err)
		}
		defer func() {
			if verdict.Differences == nil {
				err = errors.Join(err, failed(os.RemoveAll(o.Out)))
			}
		}()
	}
	ctx, stop := untilInterrupted(command.Context())
	defer stop()
	switch verdict, err = plan.Verify(ctx, against, o); {
	case errors.Is(err, experiments.ErrCannotVerify):
		return err
	case err != nil && ctx.Err() != nil:
		return failed(errors.New("interrupted"))
	case err != nil:
		return failed(err)
	}
	lines := verdict.Differences
	if verdict.Unrepeatable != nil {
		lines = append(lines, "not compared where games need not repeat: "+strings.Join(verdict.Unrepeatable, ", "))
	}
	lines = append(lines, fmt.Sprintf("tables the same: %d; different: %d", verdict.Same, len(verdict.Differences)))
	if _, err = fmt.Fprintln(command.OutOrStdout(), strings.Join(lines, "\n")); err == nil && verdict.Differences != nil {
		err = fmt.Errorf("the tables differ; the new ones are in %s", o.Out)
	}
	return failed(err)
}
