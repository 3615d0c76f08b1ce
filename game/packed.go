package game

// Scored is a position with what a search and its game made of it.
type Scored struct {
	Position Position
	// Move is the search's, or [Pass] if that is not known.
	Move Move
	// Score is in centipawns, 600 to a logit of the win rate, and Result is how the game ended. Both are the mover's.
	Score  int16
	Result float64
}

// Packer is a [Game] whose programs exchange scored positions as records of one size, with nothing between them.
type Packer interface {
	// PackedFormat returns a record's size, and the ending of a file's name with its dot.
	PackedFormat() (size int, extension string)
	// AppendPacked refuses a position that the format cannot hold.
	AppendPacked(records []byte, s Scored) ([]byte, error)
	// Unpack says why a record holds no position that can be played from, if so.
	Unpack(record []byte) (Scored, error)
}
