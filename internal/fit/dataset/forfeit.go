package dataset

import (
	"slices"

	"github.com/evallab/evallab/game"
)

// Forfeit is a way to lose a game whatever is on the board.
type Forfeit string

// The forfeits. ByDefault is one for which a record gives no reason.
const (
	OnTime          Forfeit = "time"
	ByFoul          Forfeit = "foul"
	ByDisconnection Forfeit = "disconnection"
	ByDefault       Forfeit = "default"
)

// Forfeits lists the forfeits.
func Forfeits() []Forfeit { return []Forfeit{OnTime, ByFoul, ByDisconnection, ByDefault} }

var forfeitOf = map[game.Cause]Forfeit{
	game.Time: OnTime, game.Hang: OnTime,
	game.IllegalMove: ByFoul, game.Refusal: ByFoul,
	game.Disconnection: ByDisconnection, game.Crash: ByDisconnection, game.SlowStart: ByDisconnection,
	game.Forfeited: ByDefault,
}

// Forfeit returns how the game was forfeited, or "" if it was not. One that was played
// out is not, whatever its record says, since its result is the board's.
func (g Game) Forfeit() Forfeit {
	if forfeitOf[g.Record.Cause] == "" {
		return "" // with no need to replay it
	}
	ending, _ := g.Record.Ending()
	return forfeitOf[ending.Cause]
}

// CountForfeits returns how many games were forfeited in each way.
func CountForfeits(games []Game) map[Forfeit]int {
	counts := map[Forfeit]int{}
	for _, g := range games {
		if kind := g.Forfeit(); kind != "" {
			counts[kind]++
		}
	}
	return counts
}

// LeaveOut returns the games that were not forfeited in any of some ways.
func LeaveOut(games []Game, kinds []Forfeit) []Game {
	if len(kinds) == 0 {
		return games
	}
	return slices.DeleteFunc(slices.Clone(games), func(g Game) bool { return slices.Contains(kinds, g.Forfeit()) })
}
