package search

import (
	"math"

	"github.com/evallab/evallab/eval"
	"github.com/evallab/evallab/game"
)

// Mate scores ignore the stones and shrink with each ply, so that a shorter mate is better.
// The cost of all plies together stays below one stone.
const plyCost = 1.0 / 1024

var winValue = eval.OutcomeValue(game.Outcome{Result: 1})

// Decided reports whether a value is that of a game won or lost.
func Decided(value float64) bool { return math.Abs(value) > winValue/2 }

// TerminalValue is that of a [game.Tactical] that ends at some ply of a search.
func TerminalValue(o game.Outcome, ply int) float64 {
	return (float64(2*o.Result) - 1) * (winValue - float64(float64(ply)*plyCost))
}

// shiftMate brings a mate score some plies closer. The search counts the distance to mate
// from the root, and the transposition table from the node.
func shiftMate(value float64, plies int) float64 {
	if !Decided(value) {
		return value
	}
	return value + float64(math.Copysign(plyCost, value)*float64(plies))
}

// PliesToEnd returns how long it takes to win or lose, if the search of a
// [game.Tactical] has found that.
func (r Result) PliesToEnd() (plies int, decided bool) {
	return int((winValue - math.Abs(r.Value)) / plyCost), Decided(r.Value)
}
