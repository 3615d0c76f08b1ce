package game

import "fmt"

// Cause is why a game ended that was not played out.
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
	// Time is a clock that ran out.
	Time Cause = "time"
	// ScoreAdjudication is a referee's verdict from the players' scores, and MoveLimit
	// one from the game's length.
	ScoreAdjudication Cause = "adjudication"
	MoveLimit         Cause = "move_limit"
	// Disconnection is a player's leaving a server, and Forfeited a forfeit for no stated reason.
	Disconnection Cause = "disconnection"
	Forfeited     Cause = "forfeit"
	// Agreement is a result that the players agreed on.
	Agreement Cause = "agreement"
	// Checkmate and Repetition are stated by a record whose moves stop short of them.
	Checkmate  Cause = "checkmate"
	Repetition Cause = "repetition"
	// Impasse is a result by shogi's rules for entered kings: a declaration, a count or a try.
	Impasse Cause = "impasse"
)

// Causes lists the causes.
func Causes() []Cause {
	return []Cause{
		Resignation, IllegalMove, Refusal, Crash, Hang, SlowStart, Time, ScoreAdjudication, MoveLimit,
		Disconnection, Forfeited, Agreement, Checkmate, Repetition, Impasse,
	}
}

// Ending is who won a game, why, and whether the board decided it.
type Ending struct {
	// Result is the first player's: 1 for a win, 0.5 for a draw and 0 for a loss.
	Result float64
	// Cause is empty for a game that was played out, and where a record gives none.
	Cause Cause
	// PlayedOut says that the rules end the game at its last move.
	PlayedOut bool
}

// Loser returns the side that lost, unless the game was drawn.
func (e Ending) Loser() (loser Side, decisive bool) {
	if e.Result > 0.5 {
		return Second, true
	}
	return First, e.Result < 0.5
}

// Ending returns how the game ended: by the rules, or else by its forfeit, or else as
// stated. A game whose result is not known may still have a cause.
func (r Record) Ending() (ending Ending, known bool) {
	switch outcome, over := OutcomeFor(r.End(), First); {
	case over:
		return Ending{Result: outcome.Result, PlayedOut: true}, true
	case r.Forfeit != nil:
		return Ending{Result: float64(r.Forfeit.Loser & 1), Cause: r.Forfeit.Cause}, true
	case r.Stated != nil:
		return Ending{Result: *r.Stated, Cause: r.Cause}, true
	default:
		return Ending{Cause: r.Cause}, false
	}
}

// EndingFormatter is a [Game] whose position lines have words of their own for some endings.
type EndingFormatter interface {
	// FormatEnding returns the record's line with such a word, if ParseLine reads
	// that back with the same Stated and Cause.
	FormatEnding(r Record) (line string, ok bool)
}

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
