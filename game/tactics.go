package game

// PawnPoints is the worth of a pawn, and the scale of [Tactical] and of scores.
const PawnPoints = 128

// Tactical is a [Position] with captures and checks, whose evaluation can be trusted only
// once it is quiet. Such games get a selective search, with quiescence.
type Tactical interface {
	// InCheck reports whether the mover must answer a threat to the king.
	InCheck() bool
	// Checks reports whether a legal move puts the opponent in check.
	Checks(m Move) bool
	// AppendGains appends the captures and other moves with a Gain, when not in check. It may
	// leave out one that gains less than another move of that piece to that place.
	AppendGains(moves []Move) []Move
	// Gain returns the points that a legal move wins at once.
	Gain(m Move) int
	// Exchange is static exchange evaluation (SEE): the points that a legal move wins if
	// both sides then capture on that place, cheapest piece first, for as long as it pays.
	Exchange(m Move) int
	// Repetition reports whether the position has occurred before, and how the game
	// would end if it went on repeating.
	Repetition() (outcome Outcome, repeated bool)
	// SkipTurn plays a null move, when not in check. Undo takes it back.
	SkipTurn()
}
