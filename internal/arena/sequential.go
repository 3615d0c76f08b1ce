package arena

import (
	"sync"

	"github.com/evallab/evallab/internal/arena/rating"
)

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

// Pairs returns those that count, once no more are being added.
func (s *Series) Pairs() []Pair { return s.pairs }
