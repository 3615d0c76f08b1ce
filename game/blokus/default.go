package blokus

import (
	_ "embed" // for the default model

	"github.com/evallab/evallab/eval"
)

// defaultModel is what configs/blokus-ladder.toml writes. docs/results.md has the command.
//
//go:embed default.model
var defaultModel []byte

// DefaultModel returns a network that taught itself from the rules alone, with its policy
// and its search settings.
func (g Game) DefaultModel() (*eval.Model, error) { return eval.Decode(defaultModel, g) }
