package arena

import (
	"sync"

	"github.com/evallab/evallab/game"
	"github.com/evallab/evallab/internal/arena/rating"
	"github.com/evallab/evallab/internal/compute/stream"
)

// Pair is the two games of one opening, each finished, forfeited or adjudicated.
type Pair struct {
	// Games is indexed by the side that the player took.
	Games [2]game.Record
	// outcomes are the player's. Only a finished game has a stone difference.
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
		pair.outcomes[side] = outcomeFor(record, p, game.Side(side))
	}
	return pair
}

// outcomeFor returns how a game that stopped in a position ended for a side.
func outcomeFor(record game.Record, end game.Position, side game.Side) game.Outcome {
	var first game.Outcome
	switch {
	case record.Forfeit != nil:
		first.Result = float64(record.Forfeit.Loser)
	case record.Stated != nil:
		first.Result = *record.Stated
	default:
		first, _ = game.OutcomeFor(end, game.First)
	}
	if side == game.Second {
		return first.Other()
	}
	return first
}

// Outcome returns the player's in the game in which it took a side.
func (p Pair) Outcome(side game.Side) game.Outcome { return p.outcomes[side] }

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

// Series collects the pairs of a match as workers finish them. With a test, it
// takes them in the order of their openings and ends at the first that decides, so
// the outcome does not depend on who finished first.
type Series struct {
	mutex sync.Mutex
	test  *rating.SPRT
	pairs []Pair
	// early holds the pairs that wait for one before them.
	early  map[int]Pair
	sample Sample
	state  TestState
}

// TestState is where a sequential test stands.
type TestState struct {
	Counts   rating.Pentanomial
	LLR      float64
	Decision rating.Decision
}

// NewSeries returns an empty series. The test may be nil.
func NewSeries(test *rating.SPRT) *Series {
	return &Series{test: test, early: map[int]Pair{}, sample: Sample{}, state: TestState{Decision: rating.Undecided}}
}

// Add takes the pair of the opening with the given number.
func (s *Series) Add(number int, pair Pair) {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	for s.early[number] = pair; s.state.Decision == rating.Undecided; {
		next, ready := s.early[len(s.pairs)]
		if !ready {
			return
		}
		delete(s.early, len(s.pairs))
		s.pairs = append(s.pairs, next)
		if s.test != nil && s.sample.Admit(next) {
			s.state.Counts.Add(next.Score())
			s.state.LLR, s.state.Decision = s.test.Decide(s.state.Counts)
		}
	}
}

// Test returns the state of the test.
func (s *Series) Test() TestState {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	return s.state
}

// Pairs returns those that count so far.
func (s *Series) Pairs() []Pair {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	return s.pairs
}
