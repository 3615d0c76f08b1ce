package shogi

import (
	"errors"
	"fmt"

	"github.com/evallab/evallab/game"
	"github.com/evallab/evallab/game/shogi/internal/board"
	"github.com/evallab/evallab/internal/input/records"
)

// replay builds a record as a reader finds its moves.
type replay struct {
	record game.Record
	now    *position
}

func newReplay(start *position) *replay {
	return &replay{record: game.Record{Start: start.Clone()}, now: start}
}

func (r *replay) play(m board.Move) {
	r.record.Moves = append(r.record.Moves, game.Move(m))
	r.now.rules.Play(m)
}

// lastTarget returns where the last move went.
func (r *replay) lastTarget() (board.Square, error) {
	if len(r.record.Moves) == 0 {
		return 0, errors.New("it goes to the same square as the move before, and there is none")
	}
	return board.Move(r.record.Moves[len(r.record.Moves)-1]).To(), nil
}

// checkPiece compares the kind that a record names with the one on the board. Moves by
// squares alone stay legal long after a lost promotion, and would be misread.
func (r *replay) checkPiece(from board.Square, named board.Kind) error {
	switch found := r.now.rules.Cells[from]; {
	case found == 0 || found.Side() != r.now.Mover():
		return fmt.Errorf("the mover has no piece on %s", from)
	case found.Kind() == named:
		return nil
	case found.Kind().Plain() == named.Plain():
		return fmt.Errorf("it names a %s, and the piece on %s is a %s; the file may have lost its promotion marks", named, from, found.Kind())
	default:
		return fmt.Errorf("it names a %s, and the piece on %s is a %s", named, from, found.Kind())
	}
}

// reading is one game of a CSA, KIF or KI2 file. After a mistake its reader only looks
// for the next game.
type reading struct {
	// replay is nil until the moves begin.
	*replay
	players [2]string
	ratings [2]float64
	// foul is an illegal move, which is a mistake unless the game is then lost by it.
	foul, mistake *game.RecordError
	// line is the number of the one being read.
	line int
	// ending is what the format's own words say, and comment what a comment after the
	// last move does. Either may be nil.
	ending, comment *writtenEnding
}

func (r *reading) fail(err error) {
	if r.mistake == nil && err != nil {
		if r.mistake = r.foul; r.foul == nil {
			r.mistake = &game.RecordError{Line: r.line, Err: err}
		}
	}
}

// begin sets the board up, and reports whether there is one.
func (r *reading) begin(l board.Layout) bool {
	start, err := setUp(l, 0)
	if r.fail(err); err == nil {
		r.replay = newReplay(start)
	}
	return err == nil
}

// move plays what resolve makes of a written move.
func (r *reading) move(written string, resolve func() (board.Move, error)) {
	describe := func(err error) error { return fmt.Errorf("move %d, %s: %w", len(r.record.Moves)+1, written, err) }
	r.comment = nil
	if r.ending != nil || r.foul != nil {
		r.fail(describe(errors.New("it comes after the end of the game")))
		return
	}
	m, err := resolve()
	if err != nil {
		r.fail(describe(err))
	} else if fault := r.now.rules.Fault(m); fault != "" {
		r.foul = &game.RecordError{Line: r.line, Err: describe(fault)}
	} else {
		r.play(m)
	}
}

func (r *reading) result() records.Found {
	if r.mistake == nil {
		r.settle()
	}
	if r.mistake != nil {
		return records.Found{Line: r.mistake.Line, Err: r.mistake.Err}
	}
	r.record.Players, r.record.Ratings = r.players, r.ratings
	return records.Found{Record: r.record}
}
