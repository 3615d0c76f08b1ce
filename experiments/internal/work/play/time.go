package play

import (
	"errors"
	"fmt"
	"time"

	"github.com/evallab/evallab/internal/arena"
	"github.com/evallab/evallab/internal/input/config"
	"github.com/evallab/evallab/internal/search/clock"
)

// ClockKeys lists the keys of [ReadClock].
var ClockKeys = []string{"clock", "byoyomi"}

// MarginKey is the key of [ReadMargin].
const MarginKey = "time_margin"

// The default margins. An engine stops only once its movetime is up, so that needs the wider one.
const (
	clockMargin    = 100 * time.Millisecond
	moveTimeMargin = 500 * time.Millisecond
)

// ReadClock reads a clock, which is zero if the section has none.
func ReadClock(t *config.Table) clock.Clock {
	var c clock.Clock
	if written := config.Get(t, "clock", config.String, ""); t.Has("clock") {
		var err error
		if c, err = clock.Parse(written); err != nil {
			t.Fail("clock", "%v", err)
		}
	}
	c.Byoyomi = config.Get(t, "byoyomi", config.Where(config.Duration, notTooLong), 0)
	switch {
	case c.Increment > 0 && c.Byoyomi > 0:
		t.Fail("byoyomi", "a clock has either an increment or byoyomi")
	case c != clock.Clock{} && t.Has("movetime"):
		t.Fail("movetime", "set either this or a clock; byoyomi alone is a clock with a fixed time for each move")
	}
	return c
}

func notTooLong(d time.Duration) error {
	if d > clock.Longest {
		return fmt.Errorf("must be at most %.0fh", clock.Longest.Hours())
	}
	return nil
}

// ReadMargin returns nil if the section sets none.
func ReadMargin(t *config.Table) *time.Duration {
	if !t.Has(MarginKey) {
		return nil
	}
	return new(config.Get(t, MarginKey, config.Where(config.Parsed(func(written string) (time.Duration, error) {
		margin, err := time.ParseDuration(written)
		if err != nil || margin < 0 {
			return 0, errors.New(`must be a time such as "100ms" or "0s"`)
		}
		return margin, nil
	}), notTooLong), 0))
}

// HasClock reports whether the player has a main time, an increment or byoyomi.
func (s Spec) HasClock() bool { return s.Clock != clock.Clock{} }

// Timed reports whether it has a clock or a time for each move.
func (s Spec) Timed() bool { return s.HasClock() || s.Time > 0 }

// SetMargin gives the player a margin, or for nil the default. It reports false if the
// player needs none, because it cannot lose on time.
func (s *Spec) SetMargin(margin *time.Duration) (needed bool) {
	switch {
	case s.HasClock():
		s.Margin = clockMargin
	case s.Engine != nil && s.Time > 0:
		s.Margin = moveTimeMargin
	default:
		return false
	}
	if margin != nil {
		s.Margin = *margin
	}
	return true
}

// Control returns what the referee holds the player to. Our own searches keep to a movetime by themselves.
func (s Spec) Control() arena.TimeControl {
	if s.Engine != nil && s.Time > 0 {
		return arena.TimeControl{Clock: clock.Clock{Byoyomi: s.Time}, Margin: s.Margin}
	}
	return arena.TimeControl{Clock: s.Clock, Margin: s.Margin}
}
