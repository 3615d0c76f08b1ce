package blokus

import (
	_ "embed" // for the models

	"github.com/evallab/evallab/eval"
)

// defaultModel is what configs/blokus-ladder.toml writes. docs/results.md has the command.
//
//go:embed default.model
var defaultModel []byte

// DefaultModel returns a network that taught itself from the rules alone, with its policy
// and its search settings.
func (g Game) DefaultModel() (*eval.Model, error) { return eval.Decode(defaultModel, g) }

// strongModel is what configs/blokus-strong.toml writes.
//
//go:embed strong.model
var strongModel []byte

// EmbeddedModels returns the default model as "ladder", and then "strong", a self-taught spatial network.
func (Game) EmbeddedModels() []eval.Embedded {
	return []eval.Embedded{{Name: "ladder", File: defaultModel}, {Name: "strong", File: strongModel}}
}
