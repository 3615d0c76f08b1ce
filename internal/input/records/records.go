// Package records holds what the games' readers and writers of record files share: the
// numbering of games and errors, endings, the names after lines, and the syntax of SGF,
// which GGF also uses.
package records

import (
	"iter"

	"github.com/evallab/evallab/game"
	"github.com/evallab/evallab/internal/input/text"
)

// Found is a game as a format's reader found it. On an error, Line is where.
type Found struct {
	Record game.Record
	Line   int
	Err    error
}

// Format hands each game of a file to yield, until that returns false.
type Format func(data []byte, yield func(Found) bool)

// Read numbers the games of a file, and places each error in it.
func (read Format) Read(name string, data []byte) iter.Seq2[game.Record, error] {
	return func(yield func(game.Record, error) bool) {
		number := 0
		read(data, func(f Found) bool {
			if number++; f.Err != nil {
				return yield(game.Record{}, &game.RecordError{File: name, Line: f.Line, Game: number, Err: f.Err})
			}
			return yield(f.Record, nil)
		})
	}
}

// FromText makes a format of a reader of decoded text.
func FromText(read func(content string, yield func(Found) bool)) Format {
	return func(data []byte, yield func(Found) bool) {
		if content, err := text.Decode(data); err != nil {
			yield(Found{Line: 1, Err: err})
		} else {
			read(content, yield)
		}
	}
}

// Lines is the format of a game's position lines.
func Lines(g game.Game) Format {
	return FromText(func(content string, yield func(Found) bool) {
		for number, line := range text.Lines(content) {
			if record, _, err := ReadLine(g, line); !yield(Found{record, number, err}) {
				return
			}
		}
	})
}
