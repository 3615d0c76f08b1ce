package game

// USIGame is a [Game] that engines play over the Universal Shogi Interface. Its
// position lines are the arguments of USI's position command.
type USIGame interface {
	Game
	// Afresh returns a copy of a position without its history. With it an engine plays
	// on where our rules end a game and its referee's do not.
	Afresh(p Position) Position
}
