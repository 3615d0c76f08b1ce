package shogi

import (
	_ "embed" // for the default model

	"github.com/evallab/evallab/eval"
)

// defaultModel was trained on professional games from shogidb2. docs/results.md has
// the command that writes it.
//
//go:embed default.model
var defaultModel []byte

// DefaultModel returns a score over the features called relations, learned by comparing
// siblings in professional games from shogidb2.
func (g Game) DefaultModel() (*eval.Model, error) { return eval.Decode(defaultModel, g) }

// EmbeddedModels calls the default model "siblings".
func (Game) EmbeddedModels() []eval.Embedded {
	return []eval.Embedded{{Name: "siblings", File: defaultModel}}
}
