package clock

import (
	"testing"
	"time"

	"pgregory.net/rapid"

	"github.com/evallab/evallab/game"
	"github.com/evallab/evallab/game/othello"
	"github.com/evallab/evallab/internal/compute/stream"
	"github.com/evallab/evallab/selfplay"
)

const ms = time.Millisecond

func TestParse(t *testing.T) {
	for written, want := range map[string]Clock{
		"10s+0.1s": {Main: 10_000 * ms, Increment: 100 * ms}, "1m30s": {Main: 90_000 * ms}, "0s + 5ms": {Increment: 5 * ms},
		"": {}, "10+0.1": {}, "10s+": {}, "40/60s": {}, "0s": {}, "-1s+2s": {}, "1s+-1s": {}, "1s+1s+1s": {}, "2000h": {},
	} {
		if got, err := Parse(written); got != want || (err != nil) != (want == Clock{}) {
			t.Errorf("%q gives %+v and %v", written, got, err)
		}
	}
}

func FuzzParse(f *testing.F) {
	f.Add("10s+0.1s")
	f.Add("5m")
	f.Fuzz(func(t *testing.T, written string) {
		c, err := Parse(written)
		if again, _ := Parse(c.String()); err == nil && (again != c || c.Available() <= 0) {
			t.Errorf("%q gives %v, and that %v", written, c, again)
		}
	})
}

func TestAnIncrementAddsUpAndByoyomiDoesNot(t *testing.T) {
	for _, c := range []struct {
		clock Clock
		took  []time.Duration
		want  time.Duration
	}{
		{Clock{Main: 1000, Increment: 100}, []time.Duration{30, 30}, 1240},
		{Clock{Main: 1000, Increment: 100}, []time.Duration{1150}, 50},
		{Clock{Main: 1000, Byoyomi: 100}, []time.Duration{30, 30}, 1040},
		{Clock{Main: 1000, Byoyomi: 100}, []time.Duration{1090, 5}, 100},
	} {
		left := c.clock
		for _, took := range c.took {
			left = left.After(took)
		}
		if left.Available() != c.want {
			t.Errorf("%v after %v allows %d, want %d", c.clock, c.took, left.Available(), c.want)
		}
	}
}

// Each move takes all that it is allotted and some lag, and one is stalled. The estimate of the moves to go may be wrong.
func TestAllottedTimeOutlastsALongGame(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		c := Clock{Main: time.Duration(rapid.IntRange(500, 600_000).Draw(t, "main")) * ms}
		extra := time.Duration(rapid.IntRange(10, 30_000).Draw(t, "extra")) * ms
		lag, stall := 2*ms, time.Duration(0)
		if rapid.Bool().Draw(t, "byoyomi") {
			c.Byoyomi = extra
		} else {
			c.Increment, stall = extra, 90*ms
		}
		movesToGo, stalled := rapid.IntRange(1, 40).Draw(t, "moves to go"), rapid.IntRange(0, 499).Draw(t, "stalled")
		for move := range 500 {
			took := c.Allot(movesToGo) + lag
			if move == stalled {
				took += stall
			}
			if took > c.Available() {
				t.Fatalf("move %d takes %v of %v", move, took, c)
			}
			c = c.After(took)
		}
	})
}

func TestMostOfTheTimeIsUsed(t *testing.T) {
	c := Clock{Main: time.Minute}
	record := selfplay.Opening(othello.Game{}, 60, stream.New(1, "test", 0))
	for _, p := range record.Positions() {
		if p.Mover() == game.First {
			c = c.After(c.Allot(MovesToGo(p)))
		}
	}
	if c.Main < reserve || c.Main > 6*time.Second {
		t.Errorf("%v is left", c)
	}
	if got := MovesToGo(struct{ game.Position }{othello.Game{}.Start()}); got != 40 {
		t.Errorf("a game that does not fill up has %d moves to go", got)
	}
	for _, moveTime := range []time.Duration{4 * ms, 100 * ms, 800 * ms, time.Minute} {
		if got := Allotting(moveTime).Allot(7); got != moveTime {
			t.Errorf("%v becomes %v", moveTime, got)
		}
	}
}
