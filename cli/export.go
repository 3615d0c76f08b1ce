package cli

import (
	"fmt"
	"path/filepath"
	"strings"

	"github.com/spf13/cobra"

	"github.com/evallab/evallab/eval"
	"github.com/evallab/evallab/internal/exchange"
	"github.com/evallab/evallab/internal/input"
)

func newExportCommand() *cobra.Command {
	command := &cobra.Command{
		Use:   "export {--model MODEL | --game G} [--format safetensors|model] --out FILE",
		Short: "Write a model's weights for other programs",
		Long: "Write a model as safetensors, with its game, features, target, stages and quantisation in the metadata.\n" +
			"The format model is evallab's own, which gets an embedded model out of the program.",
		Example: "  evallab export --model results/blokus-quick/models/win_rate.model --out win_rate.safetensors\n" +
			"  evallab export --game othello --format model --out othello.model",
		Args: arguments(cobra.NoArgs),
	}
	load, out := addModelFlags(command), addOutFlag(command, "the `file` to write")
	format := addChoiceFlag(command, "format", "safetensors or model (default: model if the file ends in .model, and otherwise safetensors)", "", "safetensors", "model")
	command.RunE = func(*cobra.Command, []string) error {
		model, _, err := load()
		if err != nil {
			return err
		}
		if err := checkOutput("out", *out, modelPath(command)); err != nil {
			return err
		}
		encode := exchange.Export
		if *format == "model" || *format == "" && strings.EqualFold(filepath.Ext(*out), ".model") {
			encode = (*eval.Model).Encode
		}
		data, err := encode(model)
		if err != nil {
			return failed(err)
		}
		return writeBytes(*out, data)
	}
	return command
}

func newImportCommand() *cobra.Command {
	command := &cobra.Command{
		Use:   "import FILE --out MODEL",
		Short: "Make a model of weights that were trained elsewhere",
		Long: "Make a model of a safetensors file, which must have the tensors and metadata that export writes.\n" +
			"The weights may be float32 or float64, and a network's also int16.",
		Example: "  evallab import fitted.safetensors --out fitted.model",
		Args:    arguments(cobra.ExactArgs(1)),
	}
	out := addOutFlag(command, "the model's `file`")
	command.RunE = func(_ *cobra.Command, given []string) error {
		if filepath.Ext(*out) == ".safetensors" {
			return fmt.Errorf("--out names the model to write, such as NAME.model, and not %s", *out)
		}
		file, err := input.Models.Read(given[0], command.InOrStdin())
		if err != nil {
			return err
		}
		model, warnings, err := exchange.Import(file.Data)
		if err != nil {
			return fmt.Errorf("%s: %w", file.Name, err)
		}
		if err := checkOutput("out", *out, given[0]); err != nil {
			return err
		}
		for _, warning := range warnings {
			command.PrintErrf("warning: %s: %s\n", file.Name, warning)
		}
		return writeBytes(*out, model)
	}
	return command
}
