package match

import (
	"fmt"

	"github.com/evallab/evallab/experiments/internal/learn"
	"github.com/evallab/evallab/experiments/internal/probe"
	"github.com/evallab/evallab/internal/arena"
)

// Workload is what the time of a pairing depends on.
type Workload struct {
	Players [2]*Player
	// Needs holds the records and models that each of its repeats takes.
	Needs []learn.Ref
	// Size is the most if MayStop is set. With a precision target it is a guess, and Largest the budget.
	Size, Largest arena.Size
	MayStop       bool
	// Span is the part of a game that the players play, and Key is equal for matches with the same conditions.
	Span probe.Span
	Key  string
}

// Workloads returns that of each pairing, in a run with some repeats.
func (m *Match) Workloads(repeats int) (all []Workload) {
	const typicalSeedElo = 30
	for _, p := range m.pairings {
		size := arena.Size{Repeats: repeats, Games: m.games}
		w := Workload{
			Players: [2]*Player{p.player, p.opponent}, Needs: m.needs(p.player, p.opponent), Size: size, Largest: size, MayStop: m.test != nil,
			Span: probe.Span{From: m.openings.Plies + m.openings.RandomPlies, To: m.adjudication.MaxPlies}, Key: fmt.Sprint(m.Kind(), m.openings.Describe(), m.adjudication),
		}
		if m.precision != nil {
			w.Size, w.Largest = m.precision.Guess(0), m.precision.Largest()
			if p.player.VariesBySeed() || p.opponent.VariesBySeed() {
				w.Size = m.precision.Guess(typicalSeedElo)
			}
		}
		all = append(all, w)
	}
	return all
}
