package cli

import (
	"errors"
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
		Use:   "export {--model MODEL | --game G} [--format safetensors|model|yaneuraou] --out FILE",
		Short: "Write a model's weights for other programs",
		Long: "Write a model as safetensors, with its game, features, target, stages and quantisation in the metadata.\n" +
			"The format model is evallab's own, which gets an embedded model out of the program.\n" +
			"The format yaneuraou is the nn.bin of YaneuraOu's edition K-P 256x2-32-32, and takes a shogi NNUE.",
		Example: "  evallab export --model results/blokus-quick/models/win_rate.model --out win_rate.safetensors\n" +
			"  evallab export --game othello --format model --out othello.model\n" +
			"  evallab export --game shogi --embedded strong --format yaneuraou --out nn.bin",
		Args: arguments(cobra.NoArgs),
	}
	load, out := addModelFlags(command), addOutFlag(command, "the `file` to write")
	format := addChoiceFlag(command, "format", "safetensors, model or yaneuraou (default: model if the file ends in .model, and otherwise safetensors)", "", "safetensors", "model", "yaneuraou")
	command.RunE = func(*cobra.Command, []string) error {
		model, _, err := load()
		if err != nil {
			return err
		}
		if err := checkOutput("out", *out, modelPath(command)); err != nil {
			return err
		}
		if *format == "yaneuraou" {
			return exportYaneuraOu(command, model, *out)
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

func exportYaneuraOu(command *cobra.Command, model *eval.Model, out string) error {
	data, err := exchange.ExportYaneuraOu(model)
	switch {
	case err != nil && modelPath(command) == "" && !command.Flags().Changed("embedded"):
		return fmt.Errorf("%w; name an NNUE with --embedded or --model", err)
	case err != nil:
		return err
	case model.NNUE.Scale != eval.DefaultNNUEScale:
		command.PrintErrf("warning: the file cannot hold the model's scale; set YaneuraOu's option FV_SCALE to %d\n", model.NNUE.Scale)
	}
	return writeBytes(out, data)
}

func newImportCommand() *cobra.Command {
	command := &cobra.Command{
		Use:   "import FILE --out MODEL",
		Short: "Make a model of weights that were trained elsewhere",
		Long: "Make a model of a safetensors file, which must have the tensors and metadata that export writes.\n" +
			"The weights may be float32 or float64, and a network's also int16. An NNUE's must be its own integers.\n" +
			"The file may also be the nn.bin of YaneuraOu's edition K-P 256x2-32-32.",
		Example: "  evallab import fitted.safetensors --out fitted.model\n  evallab import nn.bin --scale 24 --out theirs.model",
		Args:    arguments(cobra.ExactArgs(1)),
	}
	out := addOutFlag(command, "the model's `file`")
	scale := addCountFlag(command, "scale", countFlag{value: eval.DefaultNNUEScale, lowest: 1, highest: eval.MaxNNUEScale}, "the FV_SCALE that an nn.bin is meant for")
	command.RunE = func(_ *cobra.Command, given []string) error {
		if filepath.Ext(*out) == ".safetensors" {
			return fmt.Errorf("--out names the model to write, such as NAME.model, and not %s", *out)
		}
		file, err := input.Models.Read(given[0], command.InOrStdin())
		if err != nil {
			return err
		}
		model, warnings, err := importFile(file.Data, *scale, command.Flags().Changed("scale"))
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

func importFile(file []byte, scale int, scaleGiven bool) (model []byte, warnings []string, err error) {
	switch isNNBin := exchange.IsYaneuraOu(file); {
	case !isNNBin && scaleGiven:
		return nil, nil, errors.New("--scale is for an nn.bin, and this is none")
	case !isNNBin:
		return exchange.Import(file)
	case !scaleGiven:
		warnings = []string{fmt.Sprintf("an nn.bin does not hold its FV_SCALE, so %d is assumed; --scale gives another", scale)}
	}
	model, err = exchange.ImportYaneuraOu(file, scale)
	return model, warnings, err
}
