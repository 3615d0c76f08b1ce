package othello

import (
	"cmp"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/evallab/evallab/game/othello/internal/board"
	"github.com/evallab/evallab/internal/input/records"
	"github.com/evallab/evallab/internal/input/text"
)

var (
	// A value runs to the last quote before a bracket: WTHOR's names hold bare quotes.
	pgnTag       = regexp.MustCompile(`^\[\s*(\w+)\s*"(.*?)"\s*\]\s*`)
	pgnResult    = regexp.MustCompile(`^(\*|\d+[-:]\d+|1/2-1/2|½-½)$`)
	pgnUnescaper = strings.NewReplacer(`\"`, `"`, `\\`, `\`)
)

// pgnGame is a game being read. After a mistake it only looks for its own end.
type pgnGame struct {
	*replay
	tags []string
	line int
	err  error

	// resultWord and termination are as written, and endingLine is where.
	resultWord, termination string
	endingLine              int

	hasMoves, ended bool
	// A comment in braces and variations in brackets may span lines, from opened on.
	inComment          bool
	variations, opened int
}

// pgnReader holds the game being read, and those that the current line has ended.
type pgnReader struct {
	*pgnGame
	closed []records.Found
}

func readPGN(content string, yield func(records.Found) bool) {
	r, number := pgnReader{pgnGame: &pgnGame{replay: replayFromStart()}}, 0
	flush := func() bool {
		for ; len(r.closed) > 0; r.closed = r.closed[1:] {
			if !yield(r.closed[0]) {
				return false
			}
		}
		return true
	}
	for line := range strings.Lines(content) {
		number++
		if r.readMoves(number, r.readTags(number, strings.TrimSpace(line))); !flush() {
			return
		}
	}
	r.closeGame()
	flush()
}

func (r *pgnReader) closeGame() {
	if r.hasMoves || r.tags != nil || r.err != nil || r.inComment {
		r.closed = append(r.closed, r.result())
	}
	r.pgnGame = &pgnGame{replay: replayFromStart()}
}

// readTags returns what follows the tags that a line starts with.
func (r *pgnReader) readTags(number int, line string) string {
	for strings.HasPrefix(line, "[") {
		tag := pgnTag.FindStringSubmatch(line)
		if tag == nil && r.inComment {
			break
		}
		// Only a second Event ends a game with no moves: Edax writes Date twice.
		if r.hasMoves || tag != nil && tag[1] == "Event" && slices.Contains(r.tags, tag[1]) {
			r.closeGame()
		}
		line = line[r.addTag(number, line, tag):]
	}
	return line
}

func (r *pgnReader) readMoves(number int, line string) {
	if line == "" || !r.inComment && strings.ContainsAny(line[:1], "%#") {
		return
	}
	if !r.inComment && r.variations == 0 {
		r.opened = number
	}
	for _, word := range r.mainLine(line) {
		if r.ended && !pgnResult.MatchString(word) {
			r.closeGame()
		}
		r.addWord(number, word)
	}
}

func (g *pgnGame) fail(line int, err error) {
	if g.err == nil && err != nil {
		g.line, g.err = line, err
	}
}

func (g *pgnGame) result() records.Found {
	if g.inComment || g.variations > 0 {
		g.fail(g.opened, errors.New("a comment or variation is never closed"))
	}
	stated, understood := readPGNEnding(g.resultWord, g.termination)
	if _, over := g.now.Outcome(); !understood && !over {
		g.fail(g.endingLine, records.UnknownEnding(strings.TrimSpace(g.resultWord+" "+g.termination)))
	}
	return records.Found{Record: stated.Apply(g.record), Line: g.line, Err: g.err}
}

// addTag returns how much of the line it used.
func (g *pgnGame) addTag(number int, line string, tag []string) int {
	if tag == nil {
		g.fail(number, fmt.Errorf(`%s is not a tag such as [Event "name"]`, text.Quote(line)))
		return len(line)
	}
	name, value := tag[1], tag[2]
	g.tags = append(g.tags, name)
	switch side := slices.Index(sideNames[:], name); {
	case side >= 0:
		g.record.Players[side] = strings.Clone(pgnUnescaper.Replace(value))
	case strings.EqualFold(name, "Result"):
		g.resultWord, g.endingLine = value, number
	case strings.EqualFold(name, "Termination"):
		g.termination, g.endingLine = value, number
	case strings.EqualFold(name, "FEN"):
		start, err := parseFEN(value)
		if g.fail(number, err); err == nil {
			players := g.record.Players
			g.replay = newReplay(start)
			g.record.Players = players
		}
	}
	return len(tag[0])
}

// mainLine returns the words of a line that are in no comment or variation.
func (g *pgnGame) mainLine(line string) []string {
	if !g.inComment && g.variations == 0 && !strings.ContainsAny(line, "{(;!?") {
		return strings.Fields(line)
	}
	kept := []byte(line)
	for i, c := range kept {
		switch {
		case g.inComment:
			g.inComment = c != '}'
		case c == '{':
			g.inComment = true
		case c == ';':
			return strings.Fields(string(kept[:i]))
		case c == '(':
			if g.variations++; g.variations > text.MaxNesting {
				g.fail(g.opened, fmt.Errorf("variations are nested deeper than the limit of %d", text.MaxNesting))
			}
		case c == ')' && g.variations > 0:
			g.variations--
		case g.variations == 0 && c != '!' && c != '?':
			continue
		}
		kept[i] = ' '
	}
	return strings.Fields(string(kept))
}

func (g *pgnGame) addWord(number int, word string) {
	g.hasMoves = true
	switch {
	case len(word) != 2 && word[len(word)-1] != '.' && pgnResult.MatchString(word):
		g.ended = true
		if g.resultWord == "" || g.resultWord == "*" {
			g.resultWord, g.endingLine = word, cmp.Or(g.endingLine, number)
		}
	case g.err == nil && word[0] != '$' && strings.ContainsFunc(word, func(c rune) bool { return c < '0' || c > '9' }):
		g.fail(number, g.addTranscript(word))
	}
}

// parseFEN reads a board as Edax writes it: row 8 first, with p for Black and P for White.
func parseFEN(fen string) (*position, error) {
	fields := append(strings.Fields(fen), "", "")
	marks := []string{"p", "X", "P", "O"}
	for n := 1; n <= board.Size; n++ {
		marks = append(marks, fmt.Sprint(n), strings.Repeat("-", n))
	}
	rows := strings.Split(strings.NewReplacer(marks...).Replace(fields[0]), "/")
	if slices.ContainsFunc(rows, func(row string) bool { return len(row) != board.Size }) {
		return nil, fmt.Errorf("the FEN %s does not have rows of %d squares", text.Quote(fen), board.Size)
	}
	slices.Reverse(rows)
	return parseBoard(strings.Join(rows, ""), fields[1])
}
