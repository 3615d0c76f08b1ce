package cli

import (
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"

	"github.com/spf13/cobra"

	"github.com/evallab/evallab/game"
	"github.com/evallab/evallab/internal/input"
	"github.com/evallab/evallab/internal/program/registry"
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
// would lose a user's data.
func checkOutput(flag, path string, inputs ...string) error {
	if path == "" || path == "-" || os.IsPathSeparator(path[len(path)-1]) {
		return fmt.Errorf("--%s must name a file", flag)
	}
	existing, err := os.Stat(path)
	switch {
	case err != nil:
		return failed(storage.WriteError(path, os.MkdirAll(filepath.Dir(path), 0o755)))
	case !existing.Mode().IsRegular():
		return fmt.Errorf("--%s must name a file, and %s is a folder or a device", flag, path)
	case slices.ContainsFunc(inputs, func(other string) bool { return isFile(other, existing) }):
		return fmt.Errorf("--%s would overwrite the input %s", flag, path)
	case slices.ContainsFunc(registry.Games(), func(g game.Game) bool { return input.NamedLikeGames(g, path) }):
		// As when the name is forgotten before a glob.
		return fmt.Errorf("--%s would overwrite %s, which is named like a file of games; give it the file to write", flag, path)
	default:
		return nil
	}
}

// isFile takes - for standard input.
func isFile(path string, file os.FileInfo) bool {
	info, err := os.Stat(path)
	if path == "-" {
		info, err = os.Stdin.Stat()
	}
	return err == nil && os.SameFile(info, file)
}

// writeOutput replaces a file only once all of it is written.
func writeOutput(path string, write func(io.Writer) error) error {
	return failed(storage.StreamFile(path, filepath.Dir(path), write))
}

func writeBytes(path string, data []byte) error {
	return failed(storage.WriteFile(path, filepath.Dir(path), data))
}

func modelPath(command *cobra.Command) string { return command.Flag("model").Value.String() }
