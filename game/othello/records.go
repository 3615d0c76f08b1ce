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
		".sgf": records.SGF(replaySGF),
	}
	startsLikePGN = regexp.MustCompile(`^(\s*[%#;].*\n)*\s*\[`)
	startsLikeGGF = regexp.MustCompile(`^(\s*[%#].*\n)*\s*\d*\s*\(\s*;`)
	// SGF starts as GGF does, but numbers its games and has properties of its own.
	ggfSign = regexp.MustCompile(`(?i)\b(GM\s*\[\s*[a-z]|BO\s*\[|TY\s*\[)`)
	sgfSign = regexp.MustCompile(`(?i)\b(GM\s*\[\s*\d|(FF|SZ|AB|AW)\s*\[)|;\s*[BW]\s*\[[a-h]{2}\]`)
)

// readerOf trusts a file's content over its name, and returns nil for neither.
func readerOf(name string, data []byte) records.Format {
	extension := filepath.Ext(strings.TrimSuffix(strings.ToLower(name), ".gz"))
	switch head := text.Head(data); {
	case looksLikeWTB(data):
		return readWTB
	case startsLikePGN.MatchString(head):
		return byExtension[".pgn"]
	case !startsLikeGGF.MatchString(head):
		return byExtension[extension]
	case !ggfSign.MatchString(head) && (sgfSign.MatchString(head) || extension == ".sgf"):
		return byExtension[".sgf"]
	default:
		return byExtension[".ggf"]
	}
}

// IsRecordFile reports whether a file is WTHOR, PGN, GGF, SGF or OBF, by its content or name.
func (Game) IsRecordFile(name string, data []byte) bool { return readerOf(name, data) != nil }

// ReadRecords reads WTHOR's .wtb, PGN, GGF, SGF, and lines of transcripts or OBF.
func (g Game) ReadRecords(name string, data []byte) iter.Seq2[game.Record, error] {
	if format := readerOf(name, data); format != nil {
		return format.Read(name, data)
	}
	return records.Lines(g).Read(name, data)
}
