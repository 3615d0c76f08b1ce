// Package registry is the one place that names the games.
package registry

import (
	"fmt"

	"github.com/evallab/evallab/eval"
	"github.com/evallab/evallab/game"
	"github.com/evallab/evallab/game/blokus"
	"github.com/evallab/evallab/game/othello"
	"github.com/evallab/evallab/game/shogi"
	"github.com/evallab/evallab/internal/text"
)

// Games lists every game.
func Games() []game.Game {
	return []game.Game{
		blokus.Game{},
		othello.Game{},
		shogi.Game{},
	}
}

// Names lists the names of the games.
func Names() (names []string) {
	for _, g := range Games() {
		names = append(names, g.Name())
	}
	return names
}

// Find returns the game with a name.
func Find(name string) (game.Game, error) {
	for _, g := range Games() {
		if g.Name() == name {
			return g, nil
		}
	}
	return nil, fmt.Errorf("unknown game %s; %s", text.Quote(name), text.Suggest(name, Names()))
}

// DefaultModel returns the model that a game comes with.
func DefaultModel(g game.Game) (*eval.Model, error) {
	provider, ok := g.(eval.DefaultProvider)
	if !ok {
		return nil, fmt.Errorf("%s has no embedded model", g.Name())
	}
	return provider.DefaultModel()
}
