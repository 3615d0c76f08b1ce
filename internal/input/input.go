// Package input reads users' files of positions and games.
package input

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"iter"
	"os"
	"strings"

	"github.com/evallab/evallab/game"
	"github.com/evallab/evallab/internal/text"
)

// Stdin is the file name that stands for standard input.
const Stdin = "-"

// File is a file that has been read.
type File struct {
	// Name is what messages call it.
	Name string
	Data []byte
}

// Read reads a file, or stdin if path is [Stdin].
func Read(path string, stdin io.Reader) (File, error) {
	if path != Stdin {
		return ReadFile(path)
	}
	data, err := io.ReadAll(stdin)
	if err != nil {
		return File{}, fmt.Errorf("standard input: %w", err)
	}
	return File{"standard input", data}, nil
}

// ReadFile reads a file, and names it once in any error.
func ReadFile(path string) (File, error) {
	data, err := os.ReadFile(path)
	if failure, ok := errors.AsType[*fs.PathError](err); ok {
		err = fmt.Errorf("%s: %w", path, failure.Err)
	}
	return File{path, data}, err
}

// Entry is a position or a game in a file.
type Entry struct {
	// Line is the position line as written, or empty for a game of a record file.
	Line string
	// LineNumber counts from 1, and is likewise 0 in a record file.
	LineNumber int
	Record     game.Record
}

// Entries yields the games of a record file, or else the file's position lines,
// gzipped or not. A bad one yields a [*game.RecordError], and reading goes on.
// Any other error is about the whole file.
func (f File) Entries(g game.Game) iter.Seq2[Entry, error] {
	return func(yield func(Entry, error) bool) {
		f, err := f.Unpacked()
		if err != nil {
			yield(Entry{}, err)
			return
		}
		reader, ok := g.(game.RecordReader)
		if !ok || !reader.IsRecordFile(plainName(f.Name), f.Data) {
			f.yieldLines(g, yield)
			return
		}
		for record, err := range reader.ReadRecords(f.Name, f.Data) {
			if !yield(Entry{Record: record}, err) {
				return
			}
		}
	}
}

// lineError is a bad position line.
type lineError struct{ *game.RecordError }

func (e lineError) Unwrap() error { return e.RecordError }

func (f File) yieldLines(g game.Game, yield func(Entry, error) bool) {
	content, err := text.Decode(f.Data)
	if err != nil {
		yield(Entry{}, fmt.Errorf("%s: %w", f.Name, err))
		return
	}
	games := 0
	for number, line := range text.Lines(content) {
		record, err := g.ParseLine(line)
		if games++; err != nil {
			err = lineError{&game.RecordError{File: f.Name, Line: number, Game: games, Err: err}}
		}
		// Remarks are free text, which a spreadsheet could take for a formula.
		line, _, _ = strings.Cut(line, ";")
		if !yield(Entry{strings.TrimSpace(line), number, record}, err) {
			return
		}
	}
}

// Positions returns every entry's line and last position, or the first error.
func (f File) Positions(g game.Game) (lines []string, positions []game.Position, err error) {
	for entry, err := range f.Entries(g) {
		if bad, ok := errors.AsType[lineError](err); ok {
			return nil, nil, fmt.Errorf("%s:%d: %w", bad.File, bad.Line, bad.Err)
		} else if err != nil {
			return nil, nil, err
		}
		if entry.Line == "" {
			entry.Line = g.FormatLine(entry.Record)
		}
		// The clone sheds the history of moves, which would dwarf the position.
		lines, positions = append(lines, entry.Line), append(positions, entry.Record.End().Clone())
	}
	return lines, positions, nil
}
