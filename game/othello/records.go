package othello

import (
	"iter"
	"path/filepath"
	"regexp"
	"strings"

	"github.com/evallab/evallab/game"
	"github.com/evallab/evallab/internal/text"
)

// parsed is a game as a format's reader found it. On an error, line is where.
type parsed struct {
	record game.Record
	line   int
	err    error
}

type formatReader func(data []byte) iter.Seq[parsed]

// fromText makes a reader of bytes from one of decoded text.
func fromText(read func(content string, yield func(parsed) bool)) formatReader {
	return func(data []byte) iter.Seq[parsed] {
		return func(yield func(parsed) bool) {
			if content, err := text.Decode(data); err != nil {
				yield(parsed{line: 1, err: err})
			} else {
				read(content, yield)
			}
		}
	}
}

var (
	byExtension = map[string]formatReader{
		".wtb": readWTB, ".pgn": fromText(readPGN), ".ggf": fromText(readGGF), ".obf": fromText(readLines),
	}
	startsLikePGN = regexp.MustCompile(`^(\s*[%#;].*\n)*\s*\[`)
	startsLikeGGF = regexp.MustCompile(`^(\s*[%#].*\n)*\s*\d*\s*\(\s*;`)
)

// readerOf trusts a file's content over its name, and returns nil for neither.
func readerOf(name string, data []byte) formatReader {
	switch head := text.Head(data); {
	case looksLikeWTB(data):
		return readWTB
	case startsLikePGN.MatchString(head):
		return byExtension[".pgn"]
	case startsLikeGGF.MatchString(head):
		return byExtension[".ggf"]
	default:
		return byExtension[filepath.Ext(strings.TrimSuffix(strings.ToLower(name), ".gz"))]
	}
}

// IsRecordFile reports whether a file is WTHOR, PGN, GGF or OBF, by its content or name.
func (Game) IsRecordFile(name string, data []byte) bool { return readerOf(name, data) != nil }

// ReadRecords reads WTHOR's .wtb, PGN, GGF, and lines of transcripts or OBF.
func (Game) ReadRecords(name string, data []byte) iter.Seq2[game.Record, error] {
	return func(yield func(game.Record, error) bool) {
		read, number := readerOf(name, data), 0
		if read == nil {
			read = fromText(readLines)
		}
		for g := range read(data) {
			if number++; g.err != nil {
				g = parsed{err: &game.RecordError{File: name, Line: g.line, Game: number, Err: g.err}}
			}
			if !yield(g.record, g.err) {
				return
			}
		}
	}
}

func readLines(content string, yield func(parsed) bool) {
	for number, line := range text.Lines(content) {
		if record, err := (Game{}).ParseLine(line); !yield(parsed{record, number, err}) {
			return
		}
	}
}
