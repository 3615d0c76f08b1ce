package input

import (
	"bytes"
	"errors"
	"fmt"
	"path/filepath"
	"regexp"
	"slices"

	"github.com/evallab/evallab/game"
	"github.com/evallab/evallab/internal/input/text"
)

// foreignFormat is one that people have games in, and that is not read.
type foreignFormat struct {
	name, advice string
	// A binary file is known by how it starts, or else by its extension, and text by a pattern.
	magic      string
	extensions []string
	pattern    *regexp.Regexp
	// ofSomeGames marks a format that a game may read, and then has better messages for.
	ofSomeGames bool
}

const (
	unpack     = "unpack it first; only gzip is read as it is"
	saveAsCSV  = "save it as CSV"
	toShogi    = "convert it to KIF, CSA or USI"
	toLines    = "convert it to position lines"
	checkGame  = "check that it is of this game, or convert it to position lines"
	toExported = "export its games as text"
)

var foreignFormats = []foreignFormat{
	{name: "a spreadsheet", advice: saveAsCSV, extensions: []string{".xlsx", ".xls", ".ods"}},
	{name: "a NumPy file", advice: saveAsCSV, magic: "\x93NUMPY", extensions: []string{".npz"}},
	{name: "Parquet", advice: saveAsCSV, magic: "PAR1"},
	{name: "an SQLite database", advice: saveAsCSV, magic: "SQLite format 3"},
	{name: "a ZIP archive", advice: unpack, magic: "PK\x03\x04"},
	{name: "a 7-Zip archive", advice: unpack, magic: "7z\xbc\xaf"},
	{name: "a RAR archive", advice: unpack, magic: "Rar!"},
	{name: "an LHA archive", advice: unpack, extensions: []string{".lzh"}},
	{name: "a tar archive", advice: unpack, extensions: []string{".tar", ".tgz"}},
	{name: "packed by xz", advice: unpack, magic: "\xfd7zXZ"},
	{name: "packed by bzip2", advice: unpack, magic: "BZh"},
	{name: "packed by Zstandard", advice: unpack, magic: "\x28\xb5\x2f\xfd"},
	{name: "PDF", advice: toLines, magic: "%PDF-"},
	{name: "HCPE, dlshogi's packed positions", advice: saveAsCSV, extensions: []string{".hcp", ".hcpe", ".hcpe3"}},
	{name: "PackedSfenValue, YaneuraOu's packed positions", advice: saveAsCSV, extensions: []string{".psv"}},
	{name: "binary, perhaps YaneuraOu's PackedSfenValue or Apery's book", advice: toLines, extensions: []string{".bin"}},
	{name: "a book of ShogiGUI's", advice: toLines, extensions: []string{".sbk"}},
	{name: "Edax's binary format", advice: toExported, magic: "XADE", extensions: []string{".edx"}},
	{name: "Logistello's OKO", advice: toExported, extensions: []string{".oko"}},
	{name: "WTHOR", advice: checkGame, extensions: []string{".wtb"}, ofSomeGames: true},

	{name: "JKF (JSON Kifu Format)", advice: toShogi, pattern: regexp.MustCompile(`(?s)^\s*\[?\s*\{\s*"(header|initial)"|^\s*\[?\s*\{\s*"moves"\s*:\s*\[\s*\{`)},
	{name: "JSON", advice: toLines, pattern: regexp.MustCompile(`^\s*(\[\s*)?\{\s*"|^\s*\[\s*"`)},
	{name: "a web page", advice: "download the record itself", pattern: regexp.MustCompile(`(?i)^\s*<(!doctype html|html)`)},
	{name: "XML", advice: toLines, pattern: regexp.MustCompile(`^\s*<\?xml`)},
	{name: "a pointer of Git LFS", advice: "fetch the file with git lfs pull", pattern: regexp.MustCompile(`^version https://git-lfs`)},
	{name: "USEN", advice: toShogi, pattern: regexp.MustCompile(`^\s*[-.\w]*~\d*\.\w*\.[a-z]?(~|\s|$)`)},
	{name: "PSN (Portable Shogi Notation)", advice: toShogi, pattern: regexp.MustCompile(`(?m)^\[(Sente|Gote) "`)},
	{name: "Logistello's GAM", advice: toLines, pattern: regexp.MustCompile(`^\s*([-+][a-h][1-8]){2,}:`)},

	{name: "GGF", advice: checkGame, pattern: regexp.MustCompile(`(?i)^[\s\d]*\(\s*;\s*GM\[(othello|reversi)`), ofSomeGames: true},
	{name: "SGF", advice: checkGame, pattern: regexp.MustCompile(`^\s*\(\s*;`), ofSomeGames: true},
	{name: "PGN", advice: checkGame, pattern: regexp.MustCompile(`^\s*\[\w+ "`), ofSomeGames: true},
	{name: "CSA", advice: checkGame, pattern: regexp.MustCompile(`(?m)^[-+]\d{4}[A-Z]{2}\b`), ofSomeGames: true},
	{name: "KIF or KI2", advice: checkGame, pattern: regexp.MustCompile(`(?m)^(手合割|手数--|[▲☗][１-９1-9])`), ofSomeGames: true},
}

// refuseFormat returns an error that names an unpacked file's format, in place of the one
// that its first game gave. It is nil if the format is none of those known.
func (f File) refuseFormat(g game.Game, first error) error {
	claimed := f.HoldsRecords(g)
	head := text.Head(f.Data)
	for _, format := range foreignFormats {
		if format.ofSomeGames && claimed || !format.matches(f, head) {
			continue
		}
		err := fmt.Errorf("the file is %s, which is not read for %s; %s", format.name, g.Name(), format.advice)
		// A set of records skips a file that it took for a bad game, and goes on.
		if _, isBadGame := errors.AsType[*game.RecordError](first); isBadGame {
			return lineError{&game.RecordError{File: f.Name, Line: 1, Game: 1, Err: err}}
		}
		return fmt.Errorf("%s: %w", f.Name, err)
	}
	return nil
}

// matches takes the file's head as text, which is empty if it is binary.
func (format foreignFormat) matches(f File, head string) bool {
	switch {
	case format.pattern != nil:
		return format.pattern.MatchString(head)
	case format.magic != "" && bytes.HasPrefix(f.Data, []byte(format.magic)):
		return true
	default:
		return head == "" && slices.Contains(format.extensions, filepath.Ext(plainName(f.Name)))
	}
}
