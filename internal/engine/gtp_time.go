package engine

import (
	"fmt"
	"time"

	"github.com/evallab/evallab/internal/search/clock"
)

// clockCommand is our extension to GTP, which gives the next move's clock in milliseconds.
const clockCommand = "evallab-clock"

// canadian returns whole seconds for some moves, which is all the byoyomi that GTP has. They give
// a move from nine tenths of its time to all of it: 100 ms is a second for ten moves.
func canadian(aMove time.Duration) (seconds, moves int) {
	if aMove <= 0 {
		return 0, 0
	}
	aMove = max(aMove, time.Millisecond)
	if whole := aMove.Truncate(time.Second); whole >= aMove-aMove/10 {
		return int(whole / time.Second), 1
	}
	for period := time.Second; ; period += time.Second {
		shares := (period + aMove - 1) / aMove
		if period/shares >= aMove-aMove/10 {
			return int(period / time.Second), int(shares)
		}
	}
}

// TimeSettings returns the command that comes closest to a clock without promising more.
func TimeSettings(c clock.Clock) string {
	c = c.WithoutIncrement()
	main := c.Main / time.Second
	if c.Byoyomi == 0 {
		main = max(1, main) // or some would take it for no limit; time_left corrects it
	}
	seconds, moves := canadian(c.Byoyomi)
	return fmt.Sprintf("time_settings %d %d %d", main, seconds, moves)
}

// timeLeft does the same before a move. In byoyomi each move starts a new period.
func timeLeft(colour string, c clock.Clock) string {
	c = c.WithoutIncrement()
	if c.Main >= time.Second {
		return fmt.Sprintf("time_left %s %d 0", colour, c.Main/time.Second)
	}
	seconds, moves := canadian(c.Byoyomi)
	return fmt.Sprintf("time_left %s %d %d", colour, seconds, moves)
}

func exactClock(c clock.Clock) string {
	return fmt.Sprint(clockCommand, " ", milliseconds(c.Main), milliseconds(c.Increment), milliseconds(c.Byoyomi))
}

func milliseconds(d time.Duration) int64 { return max(0, d.Milliseconds()) }
