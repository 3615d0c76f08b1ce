// Package text is the one place where users' files become text: it undoes
// byte-order marks, other encodings and foreign line ends. It also words messages
// about that text.
package text

import (
	"fmt"
	"regexp"
	"strings"

	"github.com/agnivade/levenshtein"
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
