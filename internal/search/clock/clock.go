// Package clock is a player's time in a game, and how much of it to spend on a move.
package clock

import (
	"errors"
	"fmt"
	"strings"
	"time"

	"github.com/evallab/evallab/internal/input/text"
)

// Clock is one side's time before a move. Its JSON is part of the keys of stored units.
type Clock struct {
	// Main is below 0 while a side owes what it took from the referee's margin.
	Main time.Duration `json:"main_ns,omitempty"`
	// Increment is added at the start of each move, as in the CSA's protocol.
	Increment time.Duration `json:"increment_ns,omitempty"`
	// Byoyomi is what each move may take beyond the main time. The rest of it is lost.
	Byoyomi time.Duration `json:"byoyomi_ns,omitempty"`
}

// Longest bounds each part of a clock, so that no sum of them overflows.
const Longest = 1000 * time.Hour

// Parse reads a main time with any increment, such as "10s+0.1s".
func Parse(written string) (c Clock, err error) {
	main, increment, hasIncrement := strings.Cut(written, "+")
	c.Main, err = time.ParseDuration(strings.TrimSpace(main))
	if err == nil && hasIncrement {
		c.Increment, err = time.ParseDuration(strings.TrimSpace(increment))
	}
	switch {
	case err != nil:
		return Clock{}, fmt.Errorf(`must be a time for the game with any increment for each move, such as "5m" or "10s+0.1s", not %s`, text.Quote(written))
	case min(c.Main, c.Increment) < 0 || max(c.Main, c.Increment) > Longest:
		return Clock{}, fmt.Errorf("its times must be from 0s to %.0fh", Longest.Hours())
	case c == Clock{}:
		return Clock{}, errors.New("must give some time")
	}
	return c, nil
}

func (c Clock) String() string {
	switch {
	case c.Increment > 0:
		return fmt.Sprintf("%v+%v", c.Main, c.Increment)
	case c.Byoyomi == 0:
		return c.Main.String()
	case c.Main == 0:
		return fmt.Sprint("byoyomi ", c.Byoyomi)
	default:
		return fmt.Sprintf("%v and byoyomi %v", c.Main, c.Byoyomi)
	}
}

// Available returns the most that the next move may take.
func (c Clock) Available() time.Duration { return c.Main + c.Increment + c.Byoyomi }

// After returns the clock after a move. Time that was overdrawn stays owed, unless there is byoyomi.
func (c Clock) After(took time.Duration) Clock {
	c.Main += c.Increment - took
	if c.Byoyomi > 0 {
		c.Main = max(0, c.Main)
	}
	return c
}

// WithoutIncrement is for an engine that knows none. Byoyomi of the same length
// promises this move as much, and later moves no more than they will have.
func (c Clock) WithoutIncrement() Clock {
	return Clock{Main: max(0, c.Main), Byoyomi: c.Byoyomi + c.Increment}
}
