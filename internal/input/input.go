// Package input reads users' files of positions and games, within limits on their size:
// position lines, record files and CSV tables, gzipped or not.
//
// Of its subpackages, text decodes files and words messages about them, records has what
// the games' readers share, and config reads TOML configs.
package input

import (
	"errors"
	"fmt"
	"iter"
	"strings"

	"github.com/evallab/evallab/game"
	"github.com/evallab/evallab/internal/input/records"
	"github.com/evallab/evallab/internal/input/text"
)

// Entry is a position or a game in a file.
type Entry struct {
	// Line is the position line as written, without any name or remark,
	// or empty for a game of a record file.
	Line string
	// LineNumber counts from 1, and is likewise 0 in a record file.
	LineNumber int
	Record     game.Record
}

// Entries yields the games of a record file, or else the positions in a table or on
// the file's lines, gzipped or not. A bad one yields a [*game.RecordError], and reading
// goes on. Any other error is about the whole file.
func (f File) Entries(g game.Game) iter.Seq2[Entry, error] {
	return func(yield func(Entry, error) bool) {
		f, err := f.Unpacked()
		if err != nil {
			yield(Entry{}, err)
			return
		}
		good, bad := 0, 0
		for entry, err := range f.entries(g) {
			if err != nil && good+bad == 0 {
				if refusal := f.refuseFormat(g, err); refusal != nil {
					yield(Entry{}, refusal)
					return
				}
			}
			if err == nil {
				good++
			} else if bad++; good == 0 && bad > maxBadAtFirst {
				yield(Entry{}, &game.RecordError{File: f.Name, Game: bad, Err: fmt.Errorf("the first %d are all bad, so the rest of the file is not read", maxBadAtFirst)})
				return
			}
			if !yield(entry, err) {
				return
			}
		}
	}
}

// maxBadAtFirst keeps a large file of something else from filling the memory with errors.
const maxBadAtFirst = 10_000

func (f File) entries(g game.Game) iter.Seq2[Entry, error] {
	return func(yield func(Entry, error) bool) {
		if f.IsTable(g) {
			f.yieldRows(g, yield)
			return
		}
		if !f.HoldsRecords(g) {
			f.yieldLines(g, yield)
			return
		}
		for record, err := range g.(game.RecordReader).ReadRecords(f.Name, f.Data) {
			if !yield(Entry{Record: record}, err) {
				return
			}
		}
	}
}

// HoldsRecords reports whether an unpacked file is in one of a game's record formats.
func (f File) HoldsRecords(g game.Game) bool {
	reader, ok := g.(game.RecordReader)
	return ok && reader.IsRecordFile(plainName(f.Name), f.Data)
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
		entry, err := parseLine(g, line)
		entry.LineNumber = number
		if games++; err != nil {
			err = lineError{&game.RecordError{File: f.Name, Line: number, Game: games, Err: err}}
		}
		if !yield(entry, err) {
			return
		}
	}
}

func (f File) yieldRows(g game.Game, yield func(Entry, error) bool) {
	table, err := f.Table(g)
	if err != nil {
		yield(Entry{}, err)
		return
	}
	for row, err := range table.Rows() {
		var entry Entry
		if err == nil {
			entry, err = row.entry(g)
			if entry.LineNumber = row.Line; err != nil {
				err = lineError{row.Mistake(err)}
			}
		}
		if !yield(entry, err) {
			return
		}
	}
}

func parseLine(g game.Game, line string) (Entry, error) {
	if text.IsLostCell(line) {
		return Entry{}, fmt.Errorf("a spreadsheet took the position for a formula and left %s; import the column as text", text.Quote(line))
	}
	record, position, err := records.ReadLine(g, line)
	if err != nil {
		return Entry{}, err
	}
	return Entry{Line: withoutRemarks(g, position, record), Record: record}, nil
}

// withoutRemarks drops free text, which a spreadsheet could take for a formula.
func withoutRemarks(g game.Game, line string, whole game.Record) string {
	line, _, hasRemarks := strings.Cut(line, ";")
	if !hasRemarks {
		return strings.TrimSpace(line)
	}
	// Moves too can follow a semicolon.
	if part, err := g.ParseLine(line); err != nil || len(part.Moves) != len(whole.Moves) {
		return g.FormatLine(whole)
	}
	return strings.TrimSpace(line)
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
