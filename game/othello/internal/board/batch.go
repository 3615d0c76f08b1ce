package board

// The dimensions of a batch.
const (
	Lanes  = 8
	Groups = 8
)

// Vector holds one word for each game of a group.
type Vector [Lanes]uint64

// Group is the memory of the games that one AVX-512 vector holds.
type Group struct {
	Own, Other, Random Vector

	// The rest passes between the steps of a turn.
	Moves Vector
	// Square is the chosen move, or 64 for a pass.
	Square Vector
	// Up holds, for each axis, the opponent's discs that a move would flip towards
	// higher bits if it touched them, and Down those towards lower bits.
	Up, Down [len(Steps)]Vector
}

// Batch is games that the vector kernels play in lock step.
type Batch [Groups]Group
