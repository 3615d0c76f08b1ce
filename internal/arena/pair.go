package arena

import (
	"github.com/evallab/evallab/game"
	"github.com/evallab/evallab/internal/compute/stream"
)

// Pair is the two games of one opening, each finished or forfeited.
type Pair struct {
	// Games is indexed by the side that the player took.
	Games [2]game.Record
	// outcomes are the player's. A forfeit has no stone difference.
	outcomes [2]game.Outcome
	// prints are equal for games in which the player has the same side and, from
	// the end of the opening, the positions are the same or mirror images.
	prints [2]uint64
}

// NewPair returns the pair whose opening takes up the given moves.
func NewPair(games [2]game.Record, openingPlies int) Pair {
	pair := Pair{Games: games}
	for side, record := range games {
		p, fingerprint := record.Start.Clone(), uint64(side)
		for ply, m := range record.Moves {
			if ply >= openingPlies {
				fingerprint = stream.Mix(fingerprint ^ likenessOf(p))
			}
			p.Play(m)
		}
		pair.prints[side] = stream.Mix(fingerprint ^ likenessOf(p))
		if pair.outcomes[side], _ = game.OutcomeFor(p, game.Side(side)); record.Forfeit != nil {
			pair.outcomes[side] = game.Outcome{Result: float64(record.Forfeit.Loser ^ game.Side(side))}
		}
	}
	return pair
}

// likenessOf is equal for equal positions, and for mirror images where the game knows them.
func likenessOf(p game.Position) uint64 {
	if symmetric, ok := p.(game.Symmetric); ok {
		return symmetric.SymmetricHash()
	}
	return p.Hash()
}

// Score returns the player's mean result.
func (p Pair) Score() float64 { return (p.outcomes[0].Result + p.outcomes[1].Result) / 2 }

// Sample picks the pairs that are evidence: those that share no game with one
// that it picked before.
type Sample map[uint64]bool

// Admit reports whether a pair joins the sample.
func (s Sample) Admit(p Pair) bool {
	if s[p.prints[0]] || s[p.prints[1]] {
		return false
	}
	s[p.prints[0]], s[p.prints[1]] = true, true
	return true
}
