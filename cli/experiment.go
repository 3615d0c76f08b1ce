package cli

import (
	"errors"
	"fmt"
	"math"
	"os"
	"runtime/debug"

	"github.com/spf13/cobra"

	"github.com/evallab/evallab/experiments"
)

// addPlanFlags declares the flags that change a config, and returns its loader.
func addPlanFlags(command *cobra.Command) func(path string) (*experiments.Plan, error) {
	command.ValidArgsFunction = cobra.FixedCompletions([]string{"toml"}, cobra.ShellCompDirectiveFilterFileExt)
	seed := addCountFlag(command, "seed", countFlag{highest: math.MaxInt}, "replace the config's seed")
	set := command.Flags().StringArray("set", nil, "replace a setting, given as `key=value`; may be repeated")
	return func(path string) (*experiments.Plan, error) {
		overrides := experiments.Overrides{Set: *set}
		if command.Flags().Changed("seed") {
			overrides.Seed = new(uint64(*seed))
		}
		plan, err := experiments.Load(path, overrides)
		if err != nil {
			return nil, err
		}
		for _, warning := range plan.Warnings() {
			command.PrintErrln("warning:", warning)
		}
		return plan, nil
	}
}

// addRunFlags declares the flags that change no result.
func addRunFlags(command *cobra.Command, outUsage string) func() experiments.Options {
	workers, out := addWorkersFlag(command), command.Flags().String("out", "", outUsage)
	must(command.MarkFlagDirname("out"))
	executor := addChoiceFlag(command, "executor", "where the work is done: local, or slurm by the config's [slurm] table", string(experiments.Local), string(experiments.Slurm))
	return func() experiments.Options {
		return experiments.Options{Out: *out, Workers: *workers, Progress: command.ErrOrStderr(), Quiet: isQuiet(command), Executor: experiments.Executor(*executor)}
	}
}

// collectOften suits a run's memory, which is mostly numbers that cost the collector
// little. Go's default would let garbage double it.
func collectOften() {
	if os.Getenv("GOGC") == "" {
		debug.SetGCPercent(40)
	}
}

func newRunCommand() *cobra.Command {
	command := &cobra.Command{
		Use:   "run CONFIG",
		Short: "Run an experiment, or resume one that was interrupted",
		Example: "  evallab run blokus-quick.toml\n  evallab run blokus-quick.toml --set model.win_rate.episodes=200 --out try\n" +
			"  evallab run othello-labels.toml --executor slurm --set slurm.cpus=4",
		Args: arguments(cobra.ExactArgs(1)),
	}
	load, options := addPlanFlags(command), addRunFlags(command, "write the results to `DIR` (default: results/<name>)")
	command.RunE = func(_ *cobra.Command, given []string) error {
		collectOften()
		plan, err := load(given[0])
		if err != nil {
			return err
		}
		ctx, stop := untilInterrupted(command.Context())
		defer stop()
		summary, err := plan.Run(ctx, options())
		if err != nil && ctx.Err() != nil {
			err = errors.New("interrupted; run the same command again to go on")
		}
		if err != nil {
			return failed(err)
		}
		return printSummary(command, summary)
	}
	return command
}

func printSummary(command *cobra.Command, s experiments.Summary) error {
	return printResult(command, fmt.Sprintf("%s\n%s\n\nPage: %s\nReport: %s\n", s.Headline, s.Finding, s.Page, s.Report))
}

func newReportCommand() *cobra.Command {
	command := &cobra.Command{
		Use:   "report CONFIG",
		Short: "Write an interim report of what a run has done so far",
		Long: "Write an interim report of what a run has stored so far, to the folder interim within the run's.\n" +
			"The run may be under way or interrupted. Give the same config and flags as it had.",
		Example: "  evallab report blokus-targets.toml",
		Args:    arguments(cobra.ExactArgs(1)),
	}
	load, workers, out := addPlanFlags(command), addWorkersFlag(command), command.Flags().String("out", "", "the run's folder, `DIR` (default: results/<name>)")
	must(command.MarkFlagDirname("out"))
	command.RunE = func(_ *cobra.Command, given []string) error {
		plan, err := load(given[0])
		if err != nil {
			return err
		}
		ctx, stop := untilInterrupted(command.Context())
		defer stop()
		summary, err := plan.Report(ctx, experiments.Options{Out: *out, Workers: *workers, Progress: command.ErrOrStderr(), Quiet: isQuiet(command)})
		if errors.Is(err, experiments.ErrNotStarted) {
			return err
		} else if err != nil {
			return failed(err)
		}
		return printSummary(command, summary)
	}
	return command
}

// newTaskCommand is what a run on Slurm starts on the nodes.
func newTaskCommand() *cobra.Command {
	return &cobra.Command{
		Use: "task FILE", Hidden: true, Args: arguments(cobra.ExactArgs(1)),
		RunE: func(command *cobra.Command, given []string) error {
			collectOften()
			ctx, stop := untilInterrupted(command.Context())
			defer stop()
			return failed(experiments.RunTask(ctx, given[0], command.ErrOrStderr()))
		},
	}
}

func newCheckCommand() *cobra.Command {
	command := &cobra.Command{
		Use:     "check CONFIG",
		Short:   "Print an experiment's plan, amount of work and time, or what is wrong with it",
		Example: "  evallab check blokus-quick.toml --set repeats=10",
		Args:    arguments(cobra.ExactArgs(1)),
	}
	load, workers := addPlanFlags(command), addWorkersFlag(command)
	command.RunE = func(_ *cobra.Command, given []string) error {
		collectOften() // as in the run that is timed
		plan, err := load(given[0])
		if err != nil {
			return err
		}
		if err := printResult(command, plan.Describe()); err != nil {
			return err
		}
		estimate, err := plan.Estimate(command.Context(), *workers)
		if err != nil {
			return failed(err)
		}
		return printResult(command, "time: "+estimate.String()+"\n")
	}
	return command
}
