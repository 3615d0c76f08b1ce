package probe

import (
	"context"
	"errors"
	"math"
	"testing"
	"time"
)

// simulation has a clock that only its tasks advance.
type simulation struct {
	*Prober
	now time.Duration
}

func newSimulation(t *testing.T) *simulation {
	s := new(simulation)
	s.Prober = New(t.Context(), nil, func() time.Duration { return s.now })
	return s
}

func (s *simulation) taking(seconds func(size int) float64) Setup {
	return func(size, _ int) Task {
		s.now += time.Millisecond // which is no part of the task
		return func(context.Context) error {
			s.now += time.Duration(seconds(size) * float64(time.Second))
			return nil
		}
	}
}

func (s *simulation) expect(t *testing.T, size int, got, want float64) {
	t.Helper()
	if !(math.Abs(got/want-1) < 1e-3) || s.now > time.Second {
		t.Errorf("size %d takes %v s by samples of %v in all, want %v s by less than a second", size, got, s.now, want)
	}
}

func TestLinearTellsTheFixedPartFromTheRest(t *testing.T) {
	seconds := func(size int) float64 { return 0.004 + 1e-5*float64(size) }
	s := newSimulation(t)
	for _, size := range []int{1, 3, 100, 1_000_000_000} {
		s.expect(t, size, s.Linear("key", float64(size), s.taking(seconds)), seconds(size))
	}
	before := s.now
	if s.Linear("key", 5e8, s.taking(seconds)); s.now != before {
		t.Error("another size took new samples")
	}
}

func TestLinearFromTakesNoNoiseForASlope(t *testing.T) {
	s := newSimulation(t)
	noisy := func(size int) float64 { return 0.1 + 1e-4*float64(size) + map[int]float64{4: 0.1}[size] }
	s.expect(t, 1e6, s.LinearFrom("key", 1e6, 1000, s.taking(noisy)), noisy(1e6))
}

func TestExponentialKeepsOddAndEvenLevelsApart(t *testing.T) {
	alphaBeta := func(depth int) float64 { return 1e-4 * math.Pow(10, float64((depth+1)/2)) * float64(2-depth%2) }
	s := newSimulation(t)
	for _, depth := range []int{1, 2, 4, 9, 12} {
		s.expect(t, depth, s.Exponential("depth", depth, 1, s.taking(alphaBeta)), alphaBeta(depth))
	}
	solver := func(empties int) float64 { return 1e-6 * math.Pow(2, float64(empties)) }
	s = newSimulation(t)
	for _, empties := range []int{7, 30, 32} {
		s.expect(t, empties, s.Exponential("empties", empties, 2, s.taking(solver)), solver(empties))
	}
	if got := s.Exponential("empties", 10_000, 2, s.taking(solver)); math.IsInf(got, 0) || math.IsNaN(got) {
		t.Errorf("a hopeless level takes %v", got)
	}
}

func TestAFailedSampleIsReportedAndNotEnlarged(t *testing.T) {
	s, largest := newSimulation(t), 0
	s.Linear("key", 1e6, func(size, _ int) Task {
		largest = max(largest, size)
		return func(context.Context) error { return errors.New("broken") }
	})
	if got := s.LeftOut(); len(got) != 1 || got[0] != "work whose sample failed (broken)" || largest > 4 {
		t.Errorf("samples up to size %d leave out %q", largest, got)
	}
}
