package cli

import (
	"fmt"
	"io"
	"os"
	"path/filepath"

	"github.com/spf13/cobra"

	"github.com/evallab/evallab/game"
	"github.com/evallab/evallab/internal/input"
	"github.com/evallab/evallab/internal/storage"
)

// expandFiles returns the files that some files, globs and folders stand for.
func expandFiles(command *cobra.Command, g game.Game, patterns ...string) (all []string, err error) {
	for _, pattern := range patterns {
		paths, leftOut, err := input.Expand(g, pattern)
		if err != nil {
			return nil, err
		}
		for _, path := range leftOut {
			command.PrintErrf("warning: %s is left out, by its name\n", path)
		}
		all = append(all, paths...)
	}
	return all, nil
}

func addOutFlag(command *cobra.Command, usage string) *string {
	path := command.Flags().String("out", "", usage)
	must(command.MarkFlagRequired("out"))
	return path
}

// checkOutput finds, before any work, what would keep a flag's file from being written or
// would lose an input.
func checkOutput(flag, path string, inputs ...string) error {
	if path == "" || path == "-" {
		return fmt.Errorf("--%s must name a file", flag)
	}
	if existing, err := os.Stat(path); err == nil {
		if !existing.Mode().IsRegular() {
			return fmt.Errorf("--%s must name a file, and %s is a folder or a device", flag, path)
		}
		for _, other := range inputs {
			if info, err := os.Stat(other); err == nil && os.SameFile(info, existing) {
				return fmt.Errorf("--%s would overwrite the input %s", flag, other)
			}
		}
	}
	return failed(storage.WriteError(path, os.MkdirAll(filepath.Dir(path), 0o755)))
}

// writeOutput replaces a file only once all of it is written.
func writeOutput(path string, write func(io.Writer) error) error {
	return failed(storage.StreamFile(path, filepath.Dir(path), write))
}

func writeBytes(path string, data []byte) error {
	return failed(storage.WriteFile(path, filepath.Dir(path), data))
}

func modelPath(command *cobra.Command) string { return command.Flag("model").Value.String() }
