package game

import "fmt"

// Outcome is how a game ended for one side.
type Outcome struct {
	// Result is 1 for a win, 0.5 for a draw and 0 for a loss.
	Result float64
	// StoneDiff is the side's stones, tiles or points minus its opponent's.
	StoneDiff int
}

// ByStones returns the outcome of a game that the side with more stones wins.
func ByStones(diff int) Outcome {
	switch {
	case diff > 0:
		return Outcome{Result: 1, StoneDiff: diff}
	case diff < 0:
		return Outcome{Result: 0, StoneDiff: diff}
	default:
		return Outcome{Result: 0.5}
	}
}

// Other returns the same ending as the opponent sees it.
func (o Outcome) Other() Outcome {
	return Outcome{Result: 1 - o.Result, StoneDiff: -o.StoneDiff}
}

// OutcomeFor returns how the game in p ended for side, if it is over.
func OutcomeFor(p Position, side Side) (outcome Outcome, over bool) {
	outcome, over = p.Outcome()
	if over && p.Mover() != side {
		outcome = outcome.Other()
	}
	return outcome, over
}

// Tally counts one side's outcomes. It holds only integers, so the order in
// which tallies are merged never changes a total.
type Tally struct {
	Wins, Draws, Losses int
	// StoneDiffSum adds up the stone differences of all the games.
	StoneDiffSum int
}

// Add counts one game.
func (t *Tally) Add(o Outcome) {
	switch {
	case o.Result > 0.5:
		t.Wins++
	case o.Result < 0.5:
		t.Losses++
	default:
		t.Draws++
	}
	t.StoneDiffSum += o.StoneDiff
}

// Merge counts the games of another tally.
func (t *Tally) Merge(other Tally) {
	t.Wins += other.Wins
	t.Draws += other.Draws
	t.Losses += other.Losses
	t.StoneDiffSum += other.StoneDiffSum
}

// Games returns the number of games counted.
func (t Tally) Games() int { return t.Wins + t.Draws + t.Losses }

// WinRate returns the mean result, or NaN if no game was counted.
func (t Tally) WinRate() float64 {
	return float64(2*t.Wins+t.Draws) / float64(2*t.Games())
}

// StoneDiff returns the mean stone difference, or NaN if no game was counted.
func (t Tally) StoneDiff() float64 {
	return float64(t.StoneDiffSum) / float64(t.Games())
}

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
