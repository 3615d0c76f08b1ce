package game

import (
	"fmt"
	"io"
	"iter"
)

// Record is a game, finished or not.
type Record struct {
	// Start is the position before the first move. Clone it to play on it.
	Start Position
	// Moves are legal in turn from Start, and include passes.
	Moves []Move
	// Players names the sides, where the names are known.
	Players [2]string
	// Forfeit, unless nil, ended a match game early. Writers note it, and readers
	// return it as Stated and Cause.
	Forfeit *Forfeit
	// Stated, unless nil, is the first player's result as a file or a referee gives
	// it. It counts only if the game is not played out, and FormatLine leaves it out.
	Stated *float64
	// Cause, unless empty, is why the game ended as Stated. It stands alone where a
	// file says why a game ended, and not who won.
	Cause Cause
	// Ratings holds the sides' ratings, or 0 where they are not known.
	Ratings [2]float64
}

// Outcome returns how the game ended for the mover after the last move: by the rules,
// or else as stated, and then with a stone difference that is not known.
func (r Record) Outcome() (outcome Outcome, playedOut, known bool) {
	p := r.End()
	if outcome, over := p.Outcome(); over || r.Stated == nil {
		return outcome, over, over
	}
	if outcome = (Outcome{Result: *r.Stated}); p.Mover() == Second {
		outcome = outcome.Other()
	}
	return outcome, false, true
}

// End returns a new position with all the moves played.
func (r Record) End() Position {
	p := r.Start.Clone()
	for _, m := range r.Moves {
		p.Play(m)
	}
	return p
}

// Positions returns a new copy of the position before each move.
func (r Record) Positions() []Position {
	positions := make([]Position, len(r.Moves))
	p := r.Start.Clone()
	for i, m := range r.Moves {
		positions[i] = p.Clone()
		p.Play(m)
	}
	return positions
}

// RecordReader is a [Game] that reads the record files of its community.
type RecordReader interface {
	// IsRecordFile reports whether ReadRecords is meant for a file with this
	// name and content, which otherwise holds position lines.
	IsRecordFile(name string, data []byte) bool
	// ReadRecords yields the main line of each game in a file. A bad game
	// yields a [*RecordError], and reading goes on where the format allows.
	ReadRecords(name string, data []byte) iter.Seq2[Record, error]
}

// RecordWriter is a [Game] that writes the record files of its community.
type RecordWriter interface {
	// RecordExtension returns the ending of a file's name, with its dot.
	RecordExtension() string
	// WriteRecord writes a game as one file, the form that other programs open.
	WriteRecord(w io.Writer, r Record) error
}

// RecordError says where and why a game in a file could not be read.
type RecordError struct {
	File string
	// Line and Game count from 1. Line is 0 in a binary file.
	Line, Game int
	Err        error
}

func (e *RecordError) Error() string {
	if e.Line == 0 {
		return fmt.Sprintf("%s: game %d: %v", e.File, e.Game, e.Err)
	}
	return fmt.Sprintf("%s:%d: game %d: %v", e.File, e.Line, e.Game, e.Err)
}

func (e *RecordError) Unwrap() error { return e.Err }
