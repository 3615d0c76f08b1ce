package main

import (
	"fmt"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"github.com/evallab/evallab/experiments"
	"github.com/evallab/evallab/game"
	"github.com/evallab/evallab/internal/config"
	"github.com/evallab/evallab/internal/registry"
)

// gameFlag is --game, which is checked as it is parsed.
type gameFlag struct{ game.Game }

func addGameFlag(command *cobra.Command) *gameFlag {
	flag := addOptionalGameFlag(command)
	require(command, "game")
	return flag
}

func addOptionalGameFlag(command *cobra.Command) *gameFlag {
	flag := new(gameFlag)
	command.Flags().Var(flag, "game", "the game: "+strings.Join(registry.Names(), ", "))
	return flag
}

func (f *gameFlag) Set(name string) (err error) {
	f.Game, err = registry.Find(name)
	return err
}

func (f *gameFlag) String() string {
	if f.Game == nil {
		return ""
	}
	return f.Name()
}

func (*gameFlag) Type() string { return "G" }

// executorFlag is --executor.
type executorFlag experiments.Executor

func (f *executorFlag) Set(name string) error {
	executor, err := config.OneOf(experiments.Local, experiments.Slurm)(name)
	*f = executorFlag(executor)
	return err
}

func (f *executorFlag) String() string { return string(*f) }

func (*executorFlag) Type() string { return "NAME" }

// countFlag is a whole number in a range. Unlike the flag package's own, it does
// not read 010 as eight.
type countFlag struct{ value, lowest, highest int }

func addCountFlag(command *cobra.Command, name string, flag countFlag, usage string) *int {
	command.Flags().Var(&flag, name, usage)
	return &flag.value
}

func (f *countFlag) Set(text string) error {
	n, err := strconv.Atoi(strings.ReplaceAll(text, "_", ""))
	if err != nil || n < f.lowest || n > f.highest {
		return fmt.Errorf("must be a whole number from %d to %d", f.lowest, f.highest)
	}
	f.value = n
	return nil
}

func (f *countFlag) String() string { return strconv.Itoa(f.value) }

func (*countFlag) Type() string { return "N" }

func addWorkersFlag(command *cobra.Command) *int {
	return addCountFlag(command, "workers", countFlag{highest: 4096}, "cores to use, which never changes a result (default: all)")
}

func require(command *cobra.Command, flag string) {
	if err := command.MarkFlagRequired(flag); err != nil {
		panic(err) // the flag was never declared
	}
}
