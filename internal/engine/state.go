package engine

import (
	"errors"
	"strings"
	"time"

	"github.com/evallab/evallab/game"
	"github.com/evallab/evallab/internal/input/records"
)

const passWord = "pass"

// board is the game that a controller has described. Some send forced passes and
// some do not, so a pass is played when it is sent or when a later move implies it.
type board struct {
	record game.Record
	// marks holds the number of moves before each command that undo can take back.
	marks []int
}

// turnOf returns the position in which a side moves next, and any pass that leads there.
func (b *board) turnOf(side game.Side) (p game.Position, implied []game.Move, err error) {
	p = b.record.End()
	switch {
	case p.Mover() == side:
		return p, nil, nil
	case p.Legal(game.Pass):
		p.Play(game.Pass)
		return p, []game.Move{game.Pass}, nil
	default:
		return nil, nil, errors.New("it is the other side's turn")
	}
}

// canMove is false if a side must pass, has just passed, or the game is over.
func (b *board) canMove(side game.Side) bool {
	p, moves := b.record.End(), b.record.Moves
	if _, over := p.Outcome(); over {
		return false
	}
	if p.Mover() == side {
		return !game.MustPass(p)
	}
	return len(moves) == 0 || moves[len(moves)-1] != game.Pass
}

// play changes nothing on an error.
func (b *board) play(side game.Side, word string) error {
	var moves []game.Move
	now := b.record.End()
	if _, over := now.Outcome(); over && !strings.EqualFold(word, passWord) {
		return errors.New("the game is over")
	}
	// A pass at the end, or one that was played already, is accepted and adds nothing.
	if idle := strings.EqualFold(word, passWord) && !b.canMove(side) && !now.Legal(game.Pass); !idle {
		p, implied, err := b.turnOf(side)
		if err != nil {
			return err
		}
		m, err := p.ParseMove(word)
		if err != nil {
			return err
		}
		moves = append(append(moves, implied...), m)
	}
	b.marks = append(b.marks, len(b.record.Moves))
	b.record.Moves = append(b.record.Moves, moves...)
	return nil
}

func (b *board) undo() error {
	last := len(b.marks) - 1
	if last < 0 {
		return errors.New("cannot undo")
	}
	b.record.Moves, b.marks = b.record.Moves[:b.marks[last]], b.marks[:last]
	return nil
}

func (b *board) finalScore() (string, error) {
	outcome, over := game.OutcomeFor(b.record.End(), game.First)
	if !over {
		return "", errors.New("cannot score: the game is not over")
	}
	return records.SGFResult(outcome.StoneDiff), nil
}

// draw gives the position line, and a picture if the game has one.
func (b *board) draw(g game.Game) string {
	drawing := g.FormatLine(b.record)
	if picture, ok := b.record.End().(game.Drawable); ok {
		drawing += "\n" + picture.Diagram().String()
	}
	return drawing
}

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
