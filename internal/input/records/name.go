package records

import (
	"iter"
	"regexp"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/agnivade/levenshtein"

	"github.com/evallab/evallab/game"
)

// A list of openings may name each line after its moves. A mistyped move must never pass
// for the start of a name, since the line would then be cut short without a word.

const (
	maxNameBytes = 200
	// separators may stand between the moves and the name, and openers before its first letter.
	separators = " \t,;:=|-–—"
	openers    = `("'[“「`
)

var (
	// moveLike is a digit beside a letter, as in a square of any game.
	moveLike  = regexp.MustCompile(`[A-Za-z]\d|\d[A-Za-z一二三四五六七八九]`)
	bracketed = regexp.MustCompile(`\([^()]*\)|\[[^\[\]]*\]|"[^"]*"`)
	// particle is a word that opens names, and is too short to count as one.
	particle = regexp.MustCompile(`(?i)^((de|du|la|le|el|in|my|no|st\.?) +)+`)
	// keywords are those of lines, and words for endings, which must not be passed over.
	keywords = []string{
		"startpos", "position", "sfen", "moves", "pass", "win", "resign", "resigns", "resigned", "timeout", "draw", "rep_draw", "break",
		"投了", "中断", "千日手", "持将棋", "詰み", "切れ負け", "時間切れ",
	}
)

// beforeNames yields what comes before each part of a line that could be its name.
func beforeNames(g game.Game, line string) iter.Seq[string] {
	return func(yield func(string) bool) {
		for i := max(1, len(line)-maxNameBytes); i < len(line); i++ {
			before, name := line[:i], line[i:]
			if !strings.ContainsAny(line[i-1:i], " \t,;:=|") {
				continue
			}
			// A particle could be a slip only where the moves stand apart.
			if !strings.ContainsAny(strings.TrimRight(before, separators), separators) {
				name = particle.ReplaceAllString(name, "")
			}
			if !isName(g, name) {
				continue
			}
			// A final - can be a shogi hand.
			if position := strings.TrimSpace(before); strings.HasSuffix(position, "-") && !yield(position) {
				return
			}
			position := strings.TrimRight(before, separators)
			// Where commas part the cells of a move, one more is a move cut short.
			cutShort := strings.Contains(position, ",") && strings.Contains(before[len(position):], ",")
			if position != "" && !cutShort && !yield(position) {
				return
			}
		}
	}
}

func isName(g game.Game, name string) bool {
	first := strings.TrimLeft(name, openers)
	if end := strings.IndexAny(first, " \t,;)]\""); end >= 0 {
		first = first[:end]
	}
	if !isWord(first) || isKeyword(first) {
		return false
	}
	// USI's programs close lines with words of their own, all in lower case.
	if _, overUSI := g.(game.USIGame); overUSI && name[0] >= 'a' && name[0] <= 'z' {
		return false
	}
	return !moveLike.MatchString(bracketed.ReplaceAllString(name, " "))
}

// isWord asks for more letters than a slip of the finger leaves of a move, and for no digit.
func isWord(word string) bool {
	const minLetters = 3
	letters := 0
	for i, c := range word {
		switch {
		case unicode.IsDigit(c) || i == 0 && !unicode.IsLetter(c):
			return false
		case unicode.In(c, unicode.Han, unicode.Hiragana, unicode.Katakana, unicode.Hangul):
			letters += minLetters
		case unicode.IsLetter(c):
			letters++
		}
	}
	return letters >= minLetters
}

// isKeyword takes a word in lower case for one even with a slip, as in "pas".
func isKeyword(word string) bool {
	lower := strings.ToLower(word)
	slipped := word == lower && word[0] <= unicode.MaxASCII
	return slices.ContainsFunc(keywords, func(keyword string) bool {
		return lower == keyword || slipped && levenshtein.ComputeDistance(lower, keyword) <= utf8.RuneCountInString(keyword)/4
	})
}
