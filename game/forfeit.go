package game

import "fmt"

// Cause is why a side lost a game that was not played out.
type Cause string

// The causes.
const (
	Resignation Cause = "resignation"
	// IllegalMove is also an answer that is no move at all.
	IllegalMove Cause = "illegal_move"
	// Refusal is an error in answer to a legal command.
	Refusal Cause = "refusal"
	Crash   Cause = "crash"
	// Hang is no answer in time, and SlowStart the same before the game began.
	Hang      Cause = "hang"
	SlowStart Cause = "slow_start"
)

// Forfeit is the end of a game before its moves decide it. A [Player] gives up
// by returning one as its error.
type Forfeit struct {
	Loser Side
	Cause Cause
	// Detail is free text, and may quote an outside program.
	Detail string
}

func (f *Forfeit) Error() string {
	message := fmt.Sprintf("the %s player loses by %s", [2]string{"first", "second"}[f.Loser&1], f.Cause)
	if f.Detail != "" {
		message += ": " + f.Detail
	}
	return message
}
