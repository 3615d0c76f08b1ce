// Package text is the one place where users' files become text: it undoes
// byte-order marks, UTF-16 and foreign line ends.
package text

import (
	"bytes"
	"errors"
	"fmt"
	"iter"
	"strings"
	"unicode/utf8"

	"github.com/agnivade/levenshtein"
	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/japanese"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"
)

// Decode returns a file's text with "\n" line ends. It reads UTF-8, and UTF-16
// with or without a byte-order mark. Anything else is taken as Windows-1252,
// which can only alter names and comments, since moves and keys are ASCII.
func Decode(data []byte) (string, error) { return decode(data, charmap.Windows1252) }

// DecodeJapanese is [Decode] with Shift_JIS for Windows-1252. It decides line by line,
// so that files of both kinds may be joined, and damage spoils only its own line.
func DecodeJapanese(data []byte) (string, error) {
	if utf8.Valid(data) || bytes.IndexByte(data, 0) >= 0 {
		return Decode(data)
	}
	var out strings.Builder
	for line := range bytes.Lines(data) {
		decoded, err := decode(line, japanese.ShiftJIS)
		if err != nil {
			return "", err
		}
		out.WriteString(decoded)
	}
	return out.String(), nil
}

func decode(data []byte, legacy encoding.Encoding) (string, error) {
	fallback := unicode.UTF8.NewDecoder()
	switch {
	case len(data) >= 2 && data[0] != 0 && data[1] == 0:
		fallback = unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM).NewDecoder()
	case len(data) >= 2 && data[0] == 0 && data[1] != 0:
		fallback = unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM).NewDecoder()
	case !utf8.Valid(data):
		fallback = legacy.NewDecoder()
	}
	decoded, _, err := transform.Bytes(unicode.BOMOverride(fallback), data)
	if err != nil {
		return "", err
	}
	if bytes.IndexByte(decoded, 0) >= 0 {
		return "", errors.New("the file is not text in UTF-8 or UTF-16")
	}
	return strings.TrimSuffix(tidy.Replace(string(decoded)), "\x1a"), nil // with which old DOS editors end a file
}

// tidy also drops the byte-order marks inside files that were joined end to end.
var tidy = strings.NewReplacer("\r\n", "\n", "\r", "\n", "\ufeff", "")

// Lines yields each line that holds more than blanks and a comment from # on,
// trimmed, with its number.
func Lines(text string) iter.Seq2[int, string] {
	return func(yield func(int, string) bool) {
		number := 0
		for line := range strings.Lines(text) {
			number++
			line, _, _ = strings.Cut(line, "#")
			if line = strings.TrimSpace(line); line != "" && !yield(number, line) {
				return
			}
		}
	}
}

// Quote returns users' text fit for a message: quoted, and cut if it is long.
func Quote(s string) string {
	const most = 60
	if runes := []rune(s); len(runes) > most {
		s = string(runes[:most]) + "..."
	}
	return fmt.Sprintf("%q", s)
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
