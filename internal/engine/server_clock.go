package engine

import (
	"time"

	"github.com/evallab/evallab/internal/search/clock"
)

// gtpClock is one side's time as GTP counts it: main time, and then periods that
// each cover a number of moves. The zero value sets no limit.
type gtpClock struct {
	main, period   time.Duration
	movesInAPeriod int

	running bool
	left    time.Duration
	// movesLeft is 0 during the main time.
	movesLeft int
}

func inUnits(n int, unit time.Duration) time.Duration {
	return min(clock.Longest, time.Duration(n)*unit)
}

func (s *Server) setClocks(words []string) error {
	n, err := wholeNumbers(words, 3)
	if err != nil {
		return err
	}
	c := gtpClock{main: inUnits(n[0], time.Second), period: inUnits(n[1], time.Second), movesInAPeriod: n[2]}
	if unlimited := c.period > 0 && c.movesInAPeriod == 0; unlimited {
		c = gtpClock{}
	}
	c.reset()
	s.clocks = [2]gtpClock{c, c}
	return nil
}

func (s *Server) setTimeLeft(words []string) error {
	side, rest, err := cutColour(words)
	if err != nil {
		return err
	}
	n, err := wholeNumbers(rest, 2)
	if err != nil {
		return err
	}
	c := &s.clocks[side]
	c.running, c.left, c.movesLeft = true, inUnits(n[0], time.Second), n[1]
	return nil
}

func (s *Server) setExactClock(words []string) error {
	n, err := wholeNumbers(words, 3)
	if err != nil {
		return err
	}
	s.exact = &clock.Clock{Main: inUnits(n[0], time.Millisecond), Increment: inUnits(n[1], time.Millisecond), Byoyomi: inUnits(n[2], time.Millisecond)}
	return nil
}

func (c *gtpClock) reset() {
	c.running, c.left, c.movesLeft = c.main+c.period > 0, c.main, 0
	c.renew()
}

// renew starts a period if the main time is used up.
func (c *gtpClock) renew() {
	if c.movesLeft == 0 && c.left <= 0 && c.period > 0 {
		c.left, c.movesLeft = c.period, c.movesInAPeriod
	}
}

// spend charges what overruns the main time to the first period.
func (c *gtpClock) spend(took time.Duration) {
	c.left -= took
	if c.movesLeft == 0 && c.left < 0 && c.period > 0 {
		c.left, c.movesLeft = c.period+c.left, c.movesInAPeriod
	}
	if c.movesLeft > 0 {
		c.movesLeft--
		if c.movesLeft == 0 {
			c.left = 0
		}
	}
	c.renew()
}

// forMove returns the time with a move's share of a period for its byoyomi, or nil if there is no limit.
func (c *gtpClock) forMove() *clock.Clock {
	switch {
	case !c.running:
		return nil
	case c.movesLeft > 0:
		return &clock.Clock{Byoyomi: max(0, c.left) / time.Duration(c.movesLeft)}
	case c.movesInAPeriod > 0:
		return &clock.Clock{Main: c.left, Byoyomi: c.period / time.Duration(c.movesInAPeriod)}
	default:
		return &clock.Clock{Main: c.left}
	}
}
