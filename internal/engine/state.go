package engine

import (
	"errors"
	"strings"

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
