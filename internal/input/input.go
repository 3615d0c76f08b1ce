// Package input reads users' files of positions and games.
package input

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"iter"
	"os"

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
	// Line is the position line as written, or as a record's main line gives it.
	Line   string
	Record game.Record
}

// Entries yields the games of a record file, or else the file's position lines.
// A bad one yields an error with its place, and reading goes on.
func (f File) Entries(g game.Game) iter.Seq2[Entry, error] {
	if reader, ok := g.(game.RecordReader); ok && reader.IsRecordFile(f.Name, f.Data) {
		return func(yield func(Entry, error) bool) {
			for record, err := range reader.ReadRecords(f.Name, f.Data) {
				entry := Entry{Record: record}
				if err == nil {
					entry.Line = g.FormatLine(record)
				}
				if !yield(entry, err) {
					return
				}
			}
		}
	}
	return func(yield func(Entry, error) bool) {
		content, err := text.Decode(f.Data)
		if err != nil {
			yield(Entry{}, fmt.Errorf("%s: %w", f.Name, err))
			return
		}
		for number, line := range text.Lines(content) {
			record, err := g.ParseLine(line)
			if err != nil {
				err = fmt.Errorf("%s:%d: %w", f.Name, number, err)
			}
			if !yield(Entry{line, record}, err) {
				return
			}
		}
	}
}

// Positions returns every entry's line and last position, or the first error.
func (f File) Positions(g game.Game) (lines []string, positions []game.Position, err error) {
	for entry, err := range f.Entries(g) {
		if err != nil {
			return nil, nil, err
		}
		// The clone sheds the history of moves, which would dwarf the position.
		lines, positions = append(lines, entry.Line), append(positions, entry.Record.End().Clone())
	}
	return lines, positions, nil
}
