package tactical

import (
	"testing"
	"time"

	"pgregory.net/rapid"

	"github.com/evallab/evallab/internal/search/clock"
)

func TestNoMoveMayRunOutTheClock(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		draw := func(name string) time.Duration {
			return time.Duration(rapid.IntRange(0, 20_000).Draw(t, name)) * time.Millisecond
		}
		c := clock.Control{Clock: clock.Clock{Main: draw("main") + time.Millisecond, Increment: draw("increment")}, MovesToGo: rapid.IntRange(1, 40).Draw(t, "moves")}
		if rapid.Bool().Draw(t, "byoyomi") {
			c.Increment, c.Byoyomi = 0, c.Increment
		}
		s := Searcher{clock: &c}
		if timer := s.newTimer(); timer.limits.Time <= 0 || timer.limits.Time >= c.Main+c.Byoyomi || timer.target > timer.limits.Time {
			t.Fatalf("got %+v", timer)
		}
	})
}

func TestAClearMoveGetsLessTimeThanADoubtfulOne(t *testing.T) {
	stopsAt := func(changing bool) bool {
		timer := timer{started: time.Now().Add(-time.Hour), target: time.Hour}
		stops := false
		for depth := range 8 {
			best, done := rootMove{move: 1, nodes: 95}, progress{}
			if changing {
				best, done = rootMove{move: Move(depth), nodes: 30}, progress{value: Score(-100 * depth)}
			}
			stops = timer.enough(best, done, 100)
		}
		return stops
	}
	if !stopsAt(false) || stopsAt(true) {
		t.Errorf("at its target, a clear move stops: %v, and a doubtful one: %v", stopsAt(false), stopsAt(true))
	}
}
