package othello

import (
	_ "embed" // for the models

	"github.com/evallab/evallab/eval"
)

// defaultModel was trained on the WTHOR database of the Fédération Française
// d'Othello. docs/results.md has the command that writes it.
//
//go:embed default.model
var defaultModel []byte

// DefaultModel returns a perceptron that predicts the stone difference, trained on the
// tournament games of WTHOR, the database of the Fédération Française d'Othello.
func (g Game) DefaultModel() (*eval.Model, error) { return eval.Decode(defaultModel, g) }

// strongModel taught itself from the rules alone, by configs/othello-strong.toml.
//
//go:embed strong.model
var strongModel []byte

// EmbeddedModels returns the default model as "wthor", and then "strong", a self-taught network that plays by PVS.
func (Game) EmbeddedModels() []eval.Embedded {
	return []eval.Embedded{{Name: "wthor", File: defaultModel}, {Name: "strong", File: strongModel}}
}
