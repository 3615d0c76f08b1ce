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
	// fingerprints are equal for games in which the player has the same side and, from
	// the end of the opening, the positions are the same or mirror images.
	fingerprints [2]uint64
}

// NewPair returns the pair whose opening takes up the given moves.
func NewPair(games [2]game.Record, openingPlies int) Pair {
	pair := Pair{Games: games}
	for side, record := range games {
		p, fingerprint := record.Start.Clone(), uint64(side)
		for ply, m := range record.Moves {
			if ply >= openingPlies {
				fingerprint = stream.Mix(fingerprint ^ canonicalHash(p))
			}
			p.Play(m)
		}
		pair.fingerprints[side] = stream.Mix(fingerprint ^ canonicalHash(p))
		pair.outcomes[side], _ = game.OutcomeFor(p, game.Side(side))
		if record.Forfeit != nil {
			pair.outcomes[side] = game.Outcome{Result: float64(record.Forfeit.Loser ^ game.Side(side))}
		}
	}
	return pair
}

// canonicalHash is equal for equal positions, and for mirror images where the game knows them.
func canonicalHash(p game.Position) uint64 {
	if symmetric, ok := p.(game.Symmetric); ok {
		return symmetric.SymmetricHash()
	}
	return p.Hash()
}

// Score returns the player's mean result.
func (p Pair) Score() float64 { return (p.outcomes[0].Result + p.outcomes[1].Result) / 2 }

// Sample removes duplicates, which are no new evidence: it admits a pair only if it
// shares no game with an earlier one.
type Sample map[uint64]bool

// Admit reports whether a pair joins the sample.
func (s Sample) Admit(p Pair) bool {
	if s[p.fingerprints[0]] || s[p.fingerprints[1]] {
		return false
	}
	s[p.fingerprints[0]], s[p.fingerprints[1]] = true, true
	return true
}
