package series

import (
	"cmp"
	"slices"

	"github.com/evallab/evallab/game"
)

// Forfeit counts the games that one player lost in one way.
type Forfeit struct {
	Loser       string
	Cause       game.Cause
	Games       int
	FirstDetail string
}

// Forfeits returns them in the order in which they first came.
func (g *Games) Forfeits() (all []Forfeit) {
	for _, pair := range slices.Concat(g.Pairs()...) {
		for _, record := range pair.Games {
			f := record.Forfeit
			if f == nil {
				continue
			}
			loser := record.Players[f.Loser&1]
			i := slices.IndexFunc(all, func(earlier Forfeit) bool { return earlier.Loser == loser && earlier.Cause == f.Cause })
			if i < 0 {
				i, all = len(all), append(all, Forfeit{Loser: loser, Cause: f.Cause})
			}
			all[i].Games, all[i].FirstDetail = all[i].Games+1, cmp.Or(all[i].FirstDetail, f.Detail)
		}
	}
	return all
}

// EndedBy returns the player's results in the games that the referee ended for a cause.
func (g *Games) EndedBy(cause game.Cause) (tally game.Tally) {
	for _, pair := range slices.Concat(g.Pairs()...) {
		for side, record := range pair.Games {
			if record.Cause == cause {
				tally.Add(pair.Outcome(game.Side(side)))
			}
		}
	}
	return tally
}
