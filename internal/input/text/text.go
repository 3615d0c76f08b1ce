// Package text is the one place where users' files become text: it undoes
// byte-order marks, other encodings and foreign line ends. It also words messages
// about that text.
package text

import (
	"fmt"
	"iter"
	"regexp"
	"strings"
	"unicode/utf8"

	"github.com/agnivade/levenshtein"
	"golang.org/x/text/width"
)

// Quote returns users' text fit for a message: quoted, and cut if it is long.
func Quote(s string) string {
	const maxRunes = 60
	if runes := []rune(s[:min(len(s), 4*maxRunes+1)]); len(runes) > maxRunes {
		s = string(runes[:maxRunes]) + "..."
	}
	return fmt.Sprintf("%q", s)
}

var plainWord = regexp.MustCompile(`^[A-Za-z0-9_./=,:+-]+$`)

// ShellWord quotes text so that a POSIX shell reads it as one word, unchanged.
func ShellWord(s string) string {
	if plainWord.MatchString(s) {
		return s
	}
	return "'" + strings.ReplaceAll(s, "'", `'\''`) + "'"
}

// Nearest returns the candidate that takes the fewest edits to reach from word,
// and whether it is near enough to pass for what was meant.
func Nearest(word string, candidates []string) (nearest string, near bool) {
	least := -1
	for _, candidate := range candidates {
		distance := levenshtein.ComputeDistance(strings.ToLower(word), strings.ToLower(candidate))
		if least < 0 || distance < least {
			nearest, least = candidate, distance
		}
	}
	return nearest, least >= 0 && least <= max(2, len(nearest)/2)
}

// Suggest helps with a word that is not among the candidates: it names the one
// that was probably meant, or else all of them.
func Suggest(word string, candidates []string) string {
	switch nearest, near := Nearest(word, candidates); {
	case near:
		return fmt.Sprintf("did you mean %q?", nearest)
	case len(candidates) == 0:
		return "there are none"
	default:
		return "choose from " + strings.Join(candidates, ", ")
	}
}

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
