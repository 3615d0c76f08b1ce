package experiments

import (
	"github.com/evallab/evallab/game"
	"github.com/evallab/evallab/internal/program/registry"
)

// RegisterGame adds a game to those that configs, model files and commands can name. It
// refuses a name that is taken, or that is not safe in a file name.
//
// Stored work on such a game is reused only by the same build of the program, unless the
// game is [game.Versioned].
func RegisterGame(g game.Game) error { return registry.Register(g) }
