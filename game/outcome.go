package game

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
