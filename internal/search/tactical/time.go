package tactical

import (
	"time"

	"github.com/evallab/evallab/internal/search"
)

// timer spends a clock. A move has a target, and takes less if its best move is clear and more if its value falls.
type timer struct {
	// limits are those at which the search is cut short.
	limits  search.Limits
	started time.Time
	// target is 0 if time that is left over would be of no use.
	target time.Duration

	best      Move
	stableFor int
	lastValue Score
}

func (s *Searcher) newTimer() timer {
	t, c := timer{limits: s.limits}, s.clock
	if c == nil {
		return t
	}
	longest := c.Share(c.MovesToGo)
	if s.uses(timeManagement) && c.Main > 0 {
		t.started, t.target, longest = time.Now(), c.Share(c.MovesToGo-c.MovesToGo/4), c.Share(max(min(2, c.MovesToGo), c.MovesToGo/8))
	}
	if t.limits.Time == 0 || longest < t.limits.Time {
		t.limits.Time = longest
	}
	return t
}

// enough is asked after each depth.
func (t *timer) enough(best rootMove, done progress, nodes int) bool {
	if t.target == 0 {
		return false
	}
	if t.stableFor++; best.move != t.best {
		t.best, t.stableFor = best.move, 0
	}
	fall := max(-40, min(120, t.lastValue-done.value))
	t.lastValue = done.value
	// All three are percentages: of the best move's stability, of the fall in its value, and of the nodes that other moves took.
	stability, falling, doubt := 130-8*min(7, t.stableFor), 100+int(fall)/2, 150-100*best.nodes/max(1, nodes)
	return time.Since(t.started) >= t.target/1000*time.Duration(stability*falling*doubt/1000)*70/100
}
