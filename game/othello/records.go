package othello

import (
	"iter"
	"path/filepath"
	"regexp"
	"strings"

	"github.com/evallab/evallab/game"
	"github.com/evallab/evallab/internal/input/records"
	"github.com/evallab/evallab/internal/input/text"
)

var (
	byExtension = map[string]records.Format{
		".wtb": readWTB, ".pgn": records.FromText(readPGN), ".ggf": records.FromText(readGGF), ".obf": records.Lines(Game{}),
	}
	startsLikePGN = regexp.MustCompile(`^(\s*[%#;].*\n)*\s*\[`)
	startsLikeGGF = regexp.MustCompile(`^(\s*[%#].*\n)*\s*\d*\s*\(\s*;`)
)

// readerOf trusts a file's content over its name, and returns nil for neither.
func readerOf(name string, data []byte) records.Format {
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
func (g Game) ReadRecords(name string, data []byte) iter.Seq2[game.Record, error] {
	if format := readerOf(name, data); format != nil {
		return format.Read(name, data)
	}
	return records.Lines(g).Read(name, data)
}
