package text

import (
	"iter"
	"regexp"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/width"
)

// MaxNesting bounds the variations within variations of a game.
const MaxNesting = 1000

// lostCell is what a spreadsheet leaves of a position that it took for a formula.
var lostCell = regexp.MustCompile(`^\s*"?#(NAME\?|VALUE!|ERROR!|REF!)`)

// IsLostCell reports whether a line starts with a spreadsheet's mark for a bad formula,
// which must not pass for a comment.
func IsLostCell(line string) bool { return strings.Contains(line, "#") && lostCell.MatchString(line) }

// Lines yields each line of a list of positions that holds one, with its number. It drops
// blanks, comments from # on or after a leading %, and what a spreadsheet puts around a cell.
func Lines(text string) iter.Seq2[int, string] {
	return func(yield func(int, string) bool) {
		number := 0
		for line := range strings.Lines(text) {
			if number++; !IsLostCell(line) {
				line = bare(line)
			}
			if line = strings.TrimSpace(line); line != "" && line[0] != '%' && !yield(number, line) {
				return
			}
		}
	}
}

func bare(line string) string {
	const cellEnds = " \t\n;"
	line = Narrow(line)
	// A comma at the end stays unless it follows quotes, since a Blokus move may be cut short there.
	if quoted, opened := strings.CutPrefix(strings.TrimSpace(line), `"`); opened {
		if cell, closed := strings.CutSuffix(strings.TrimRight(quoted, cellEnds+","), `"`); closed {
			line = cell
		}
	}
	if line, _, _ = strings.Cut(line, "#"); strings.Trim(line, cellEnds+",") == "" {
		return ""
	}
	return strings.TrimRight(line, cellEnds)
}

// Narrow turns the wide digits and letters of a Japanese keyboard into ASCII.
func Narrow(s string) string {
	if utf8.RuneCountInString(s) == len(s) {
		return s
	}
	return width.Fold.String(s)
}

// CutMoveNumber drops a number such as "12." or "12)" from the front of a word, and
// returns "" for a word that is only a number.
func CutMoveNumber(word string) string {
	afterDigits := strings.TrimLeft(word, "0123456789")
	if rest := strings.TrimLeft(afterDigits, ".):"); rest == "" || rest != afterDigits && afterDigits != word {
		return rest
	}
	return word
}
