package shogi

import (
	_ "embed" // for the models

	"github.com/evallab/evallab/eval"
)

// defaultModel was trained on professional games from shogidb2. docs/results.md has
// the command that writes it.
//
//go:embed default.model
var defaultModel []byte

// strongModel is written by configs/shogi-strong.toml.
//
//go:embed strong.model
var strongModel []byte

// DefaultModel returns a score over the features called relations, learned by comparing
// siblings in professional games from shogidb2.
func (g Game) DefaultModel() (*eval.Model, error) { return eval.Decode(defaultModel, g) }

// EmbeddedModels calls the default model "siblings". The other, "strong", is an NNUE that started from it and taught itself.
func (Game) EmbeddedModels() []eval.Embedded {
	return []eval.Embedded{{Name: "siblings", File: defaultModel}, {Name: "strong", File: strongModel}}
}
