package cli

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"syscall"

	"github.com/spf13/cobra"

	"github.com/evallab/evallab/internal/console/progress"
	"github.com/evallab/evallab/internal/exchange"
	"github.com/evallab/evallab/internal/input"
	"github.com/evallab/evallab/internal/storage"
)

func newFeaturesCommand() *cobra.Command {
	command := &cobra.Command{
		Use:   "features {--model MODEL | --game G} --out X.npz FILE...",
		Short: "Write a model's features of positions as a sparse matrix for SciPy",
		Long: "Write a model's features as a matrix that scipy.sparse.load_npz opens, with stages and labels that numpy.load reads.\n\n" +
			"A position line or a table's row gives one row. A game in a record file gives a row before each move, labelled\n" +
			"with its result. A FILE may be gzipped, a glob, a folder, or - for standard input.",
		Example: "  evallab features --game othello --out wthor.npz 'WTH_*.wtb'\n" +
			"  evallab label --game blokus --rollouts 1000 positions.txt > labelled.csv\n  evallab features --game blokus --out labelled.npz labelled.csv",
		Args: arguments(cobra.MinimumNArgs(1)),
	}
	load, out, workers := addModelFlags(command), addOutFlag(command, "the .npz `file` to write"), addWorkersFlag(command)
	positions := addChoiceFlag(command, "positions", "those of each game: all or last (default: all in record files, and last on position lines)",
		string(exchange.ByFormat), string(exchange.All), string(exchange.Last))
	command.RunE = func(_ *cobra.Command, patterns []string) (err error) {
		model, g, err := load()
		if err != nil {
			return err
		}
		paths, err := expandFiles(command, g, patterns...)
		if err != nil {
			return err
		}
		if err := checkOutput("out", *out, append([]string{modelPath(command)}, paths...)...); err != nil {
			return err
		}
		ctx, stop := untilInterrupted(command.Context(), syscall.SIGHUP) // since the temporary files are large
		defer stop()
		matrix, err := exchange.NewMatrix(model.Features, filepath.Dir(*out))
		if err != nil {
			return failed(storage.WriteError(*out, err))
		}
		defer func() { err = errors.Join(err, failed(matrix.Close())) }()
		writer := featureWriter{command, &exchange.Sampler{Game: g, Positions: exchange.Positions(*positions)}, matrix, *out, *workers}
		return writer.write(ctx, paths)
	}
	return command
}

type featureWriter struct {
	command *cobra.Command
	sampler *exchange.Sampler
	matrix  *exchange.Matrix
	out     string
	workers int
}

func (w featureWriter) write(ctx context.Context, paths []string) error {
	if err := w.addFiles(ctx, paths); err != nil {
		return err
	}
	skipped := w.sampler.Skipped
	if w.matrix.Rows() == 0 {
		return errors.Join(append(skipped, fmt.Errorf("there are no positions, so %s is not written", w.out))...)
	}
	if err := writeOutput(w.out, w.matrix.Write); err != nil {
		return err
	}
	if n := w.sampler.Finished; n > 0 {
		w.command.PrintErrf("warning: finished games on position lines gave one row each, %d in all; --positions all gives a row for each move\n", n)
	}
	_, _ = fmt.Fprintf(progressOf(w.command), "rows in %s: %d\n", w.out, w.matrix.Rows()) // the file is there all the same
	if len(skipped) > 0 {
		return errors.Join(append(skipped, fmt.Errorf("games skipped: %d", len(skipped)))...)
	}
	return nil
}

// addFiles holds one file in memory at a time.
func (w featureWriter) addFiles(ctx context.Context, paths []string) error {
	sizes, total := make([]float64, len(paths)), 0.0
	for i, path := range paths {
		sizes[i] = 1
		if info, err := os.Stat(path); err == nil {
			sizes[i] += float64(info.Size())
		}
		total += sizes[i]
	}
	task := progress.Start(progressOf(w.command), "features", total)
	defer task.Close()
	for i, path := range paths {
		file, err := input.Read(path, w.command.InOrStdin())
		if err != nil {
			return err
		}
		samples, err := w.sampler.Read(file)
		if err != nil {
			return err
		}
		if err := w.matrix.Add(ctx, samples, w.workers, progress.NewPart(task, sizes[i])); ctx.Err() != nil {
			return failed(fmt.Errorf("interrupted, so %s is not written", w.out))
		} else if err != nil {
			return failed(storage.WriteError(w.out, err))
		}
	}
	return nil
}
