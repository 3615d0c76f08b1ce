package engine

import "time"

// clock is one side's time as GTP counts it: main time, and then periods that
// each cover a number of moves. The zero value sets no limit.
type clock struct {
	main, period   time.Duration
	movesInAPeriod int

	running bool
	left    time.Duration
	// movesLeft is 0 during the main time.
	movesLeft int
}

func (s *Server) setClocks(words []string) error {
	n, err := wholeNumbers(words, 3)
	if err != nil {
		return err
	}
	c := clock{main: time.Duration(n[0]) * time.Second, period: time.Duration(n[1]) * time.Second, movesInAPeriod: n[2]}
	if unlimited := c.period > 0 && c.movesInAPeriod == 0; unlimited {
		c = clock{}
	}
	c.reset()
	s.clocks = [2]clock{c, c}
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
	c.running, c.left, c.movesLeft = true, time.Duration(n[0])*time.Second, n[1]
	return nil
}

func (c *clock) reset() {
	c.running, c.left, c.movesLeft = c.main+c.period > 0, c.main, 0
	c.renew()
}

// renew starts a period if the main time is used up.
func (c *clock) renew() {
	if c.movesLeft == 0 && c.left <= 0 && c.period > 0 {
		c.left, c.movesLeft = c.period, c.movesInAPeriod
	}
}

func (c *clock) spend(took time.Duration) {
	c.left -= took
	if c.movesLeft > 0 {
		c.movesLeft--
		if c.movesLeft == 0 {
			c.left = 0
		}
	}
	c.renew()
}

// moveTime returns the time for the next move, with a fifth held back for the
// lag to the controller, or 0 if there is no limit.
func (c *clock) moveTime() time.Duration {
	const movesInMainTime = 15
	if !c.running {
		return 0
	}
	share := c.left / movesInMainTime
	if c.movesLeft > 0 {
		share = c.left / time.Duration(c.movesLeft)
	} else if c.movesInAPeriod > 0 {
		share += c.period / time.Duration(c.movesInAPeriod)
	}
	return max(time.Millisecond, share-share/5)
}
