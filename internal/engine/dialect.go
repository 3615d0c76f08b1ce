package engine

import "github.com/evallab/evallab/game"

// DialectOf returns a game's own GTP dialect, or else one that chooses the game by its name.
func DialectOf(g game.Game) game.GTPDialect {
	if own, ok := g.(game.GTPGame); ok {
		return own.GTPDialect()
	}
	return game.GTPDialect{Names: []string{g.Name()}, Greeting: "set_game " + g.Name()}
}
