package main

import (
	"context"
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

func newRunCommand() *cobra.Command {
	command := &cobra.Command{
		Use:     "run CONFIG",
		Short:   "Run an experiment, or go on with one that was interrupted",
		Example: "  evallab run configs/blokus-quick.toml --set model.win_rate.episodes=200 --out try",
		Args:    arguments(cobra.ExactArgs(1)),
	}
	load, workers := addPlanFlags(command), addWorkersFlag(command)
	out := command.Flags().String("out", "", "write the results to `DIR` (default: results/<name>)")
	command.RunE = func(_ *cobra.Command, given []string) error {
		// A run's memory is mostly numbers, which cost the collector little, and Go's
		// default would let garbage double it.
		if os.Getenv("GOGC") == "" {
			debug.SetGCPercent(40)
		}
		plan, err := load(given[0])
		if err != nil {
			return err
		}
		ctx, stop := untilInterrupted(command.Context())
		defer stop()
		summary, err := plan.Run(ctx, experiments.Options{Out: *out, Workers: *workers, Progress: command.ErrOrStderr()})
		if errors.Is(err, context.Canceled) {
			err = errors.New("interrupted; run the same command again to go on")
		}
		if err == nil {
			_, err = fmt.Fprintf(command.OutOrStdout(), "%s\nReport: %s\n", summary.Headline, summary.Report)
		}
		return failed(err)
	}
	return command
}

func newCheckCommand() *cobra.Command {
	command := &cobra.Command{
		Use:   "check CONFIG",
		Short: "Print an experiment's plan and amount of work, or what is wrong with it",
		Args:  arguments(cobra.ExactArgs(1)),
	}
	load := addPlanFlags(command)
	command.RunE = func(_ *cobra.Command, given []string) error {
		plan, err := load(given[0])
		if err != nil {
			return err
		}
		_, err = fmt.Fprint(command.OutOrStdout(), plan.Describe())
		return failed(err)
	}
	return command
}
