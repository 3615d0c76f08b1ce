package match

import (
	"fmt"

	"github.com/evallab/evallab/experiments/internal/probe"
)

// Workload is what the time of a match depends on.
type Workload struct {
	Pairings [][2]*Player
	// Games is for each pairing and repeat, and the most if MayStop is set.
	Games   int
	MayStop bool
	// Span is the part of a game that the players play, and Key is equal for matches with the same conditions.
	Span probe.Span
	Key  string
}

// Workload returns the match's.
func (m *Match) Workload() Workload {
	w := Workload{Games: m.games, MayStop: m.test != nil, Key: fmt.Sprint(m.Kind(), m.openings.Describe(), m.adjudication)}
	w.Span = probe.Span{From: m.openings.Plies + m.openings.RandomPlies, To: m.adjudication.MaxPlies}
	for _, p := range m.pairings {
		w.Pairings = append(w.Pairings, [2]*Player{p.player, p.opponent})
	}
	return w
}
