package cli

import (
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"github.com/evallab/evallab/game"
	"github.com/evallab/evallab/internal/input/config"
	"github.com/evallab/evallab/internal/program/registry"
)

// gameFlag is --game, which is checked as it is parsed.
type gameFlag struct{ game.Game }

func addGameFlag(command *cobra.Command) *gameFlag {
	flag := addOptionalGameFlag(command)
	must(command.MarkFlagRequired("game"))
	return flag
}

func addOptionalGameFlag(command *cobra.Command) *gameFlag {
	flag := new(gameFlag)
	command.Flags().Var(flag, "game", "the game: "+strings.Join(registry.Names(), ", "))
	completeWith(command, "game", registry.Names())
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

// choiceFlag is one of some words.
type choiceFlag struct {
	value   string
	choices []string
}

// addChoiceFlag takes the first choice for the default, which may be empty.
func addChoiceFlag(command *cobra.Command, name, usage string, choices ...string) *string {
	flag := &choiceFlag{value: choices[0]}
	flag.choices = slices.DeleteFunc(choices, func(choice string) bool { return choice == "" })
	command.Flags().Var(flag, name, usage)
	completeWith(command, name, flag.choices)
	return &flag.value
}

func (f *choiceFlag) Set(word string) (err error) {
	f.value, err = config.OneOf(f.choices...)(word)
	return err
}

func (f *choiceFlag) String() string { return f.value }

func (*choiceFlag) Type() string { return "NAME" }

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

const quietFlag = "quiet"

func isQuiet(command *cobra.Command) bool {
	quiet, err := command.Flags().GetBool(quietFlag)
	must(err)
	return quiet
}

// progressOf returns where a command shows how far it has come.
func progressOf(command *cobra.Command) io.Writer {
	if isQuiet(command) {
		return io.Discard
	}
	return command.ErrOrStderr()
}

func completeWith(command *cobra.Command, flag string, words []string) {
	must(command.RegisterFlagCompletionFunc(flag, cobra.FixedCompletions(words, cobra.ShellCompDirectiveNoFileComp)))
}

var completeFolders = cobra.FixedCompletions(nil, cobra.ShellCompDirectiveFilterDirs)

// must is for errors that mean that a flag was never declared.
func must(err error) {
	if err != nil {
		panic(err)
	}
}
