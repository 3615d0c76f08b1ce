package search

import (
	"math"

	"github.com/evallab/evallab/eval"
	"github.com/evallab/evallab/game"
)

// In a tactical game a win is worth the same however it looks, and a little less for
// each ply that it takes: so little that it never amounts to a stone.
const plyCost = 1.0 / 1024

var winValue = eval.OutcomeValue(game.Outcome{Result: 1})

// Decided reports whether a value is that of a game won or lost.
func Decided(value float64) bool { return math.Abs(value) > winValue/2 }

func endingValue(o game.Outcome, height int) float64 {
	return (2*o.Result - 1) * (winValue - float64(height)*plyCost)
}

// nearer moves a value's ending some plies closer. The table counts from each node.
func nearer(value float64, plies int) float64 {
	if !Decided(value) {
		return value
	}
	return value + math.Copysign(plyCost, value)*float64(plies)
}

// PliesToEnd returns how long it takes to win or lose, if the search of a
// [game.Tactical] has found that.
func (r Result) PliesToEnd() (plies int, decided bool) {
	return int((winValue - math.Abs(r.Value)) / plyCost), Decided(r.Value)
}
