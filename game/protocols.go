package game

// GTPGame is a [Game] that engines play over the Go Text Protocol, with the first
// player as black and the moves in the game's own notation.
type GTPGame interface {
	GTPDialect() GTPDialect
}

// GTPDialect is how a game's engines are told what to play.
type GTPDialect struct {
	// Names are those that set_game takes, the standard one first.
	Names []string
	// BoardSize is what boardsize takes.
	BoardSize int
	// Greeting is the command that a controller sends before clear_board.
	Greeting string
}

// USIGame is a [Game] that engines play over the Universal Shogi Interface. Its
// position lines are the arguments of USI's position command.
type USIGame interface {
	Game
	// Afresh returns a copy of a position without its history. With it an engine plays
	// on where our rules end a game and its referee's do not.
	Afresh(p Position) Position
}
