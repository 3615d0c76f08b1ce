package shogi

import (
	"slices"
	"strings"

	"golang.org/x/text/width"

	"github.com/evallab/evallab/internal/input/records"
)

// Nothing in KIF or KI2 marks where one game ends and the next begins. A header after some
// moves may open a new game, or be a note in the middle of this one, so it waits until a
// later line shows which.

type kifLineKind uint8

const (
	otherLine kifLineKind = iota
	commentLine
	headerLine
	// headingLine is the one above the moves.
	headingLine
	rankLine
	moveLine
	summaryLine
	variationLine
)

type kifLine struct {
	kind   kifLineKind
	number int
	// text is trimmed and folded, and raw as it was written.
	text, raw string
}

func kindOfKIFLine(text string) kifLineKind {
	switch key, _, hasKey := strings.Cut(text, ":"); {
	case text[0] == '*':
		return commentLine
	case text[0] == '|':
		return rankLine
	case key == "変化":
		return variationLine
	case text[0] >= '0' && text[0] <= '9' && !isFileHeading(text) || strings.IndexAny(text, "▲△▼▽☗☖") == 0:
		return moveLine
	case strings.HasPrefix(text, "まで"):
		return summaryLine
	case strings.HasPrefix(text, "手数-"):
		return headingLine
	case hasKey:
		return headerLine
	default:
		return otherLine
	}
}

func (l kifLine) header() (key, value string) {
	key, value, _ = strings.Cut(l.text, ":")
	return strings.TrimSpace(key), strings.TrimSpace(value)
}

// setsUp reports whether a line gives a first position, as only a new game can.
func (l kifLine) setsUp() bool {
	key, _ := l.header()
	return l.kind == rankLine || l.kind == headerLine && kifLikeSetUp.MatchString(key)
}

// kifReader cuts a file into games.
type kifReader struct {
	game *kifGame
	// waiting holds the lines from a header on that has followed some moves.
	waiting []kifLine
}

func readKIF(content string, yield func(records.Found) bool) {
	r, number := kifReader{game: newKIFGame()}, 0
	for raw := range strings.Lines(content) {
		number++
		text := strings.TrimSpace(width.Fold.String(raw))
		if text == "" || text[0] == '#' || text[0] == '&' {
			continue
		}
		if closed := r.add(kifLine{kindOfKIFLine(text), number, text, raw}); closed != nil && !yield(closed.finish()) {
			return
		}
	}
	// Headers that only follow the last game's moves are no game.
	isGame := slices.ContainsFunc(r.waiting, func(l kifLine) bool { return l.kind != headerLine })
	if isGame && !yield(r.nextGame().finish()) {
		return
	}
	if r.game.begun {
		yield(r.game.finish())
	}
}

// add reads a line, and returns the game that it shows to be over, or nil.
func (r *kifReader) add(l kifLine) (closed *kifGame) {
	switch g := r.game; {
	case l.kind == commentLine:
		underNewHeading := slices.ContainsFunc(r.waiting, func(l kifLine) bool { return l.kind == headingLine })
		if (g.moving || g.listed) && !g.inVariation && !underNewHeading {
			g.line = l.number
			g.readEndingComment(strings.TrimSpace(l.text[1:]))
		}
		return nil
	case !g.moving:
	case l.setsUp() || l.kind == moveLine && r.opensGame(l):
		closed = r.nextGame()
	case l.kind == headerLine || l.kind == headingLine || l.kind == otherLine && r.waiting != nil:
		r.waiting = append(r.waiting, l)
		return nil
	default:
		r.readWaiting()
	}
	r.game.readLine(l)
	return closed
}

func (r *kifReader) nextGame() (closed *kifGame) {
	closed, r.game = r.game, newKIFGame()
	r.readWaiting()
	return closed
}

func (r *kifReader) readWaiting() {
	for _, l := range r.waiting {
		r.game.readLine(l)
	}
	r.waiting = nil
}

// identifyingHeaders say which game it is, and so come once in each.
var identifyingHeaders = []string{"開始日時", "対局日", "棋戦", "表題", "先手", "後手", "上手", "下手", "作品番号", "作品名"}

// opensGame reports whether the waiting headers and a line of moves are a new game's.
func (r *kifReader) opensGame(l kifLine) bool {
	g := r.game
	if r.waiting == nil {
		return false
	}
	if numbered := kifNumbered.FindStringSubmatch(l.text); numbered != nil {
		return strings.TrimLeft(numbered[1], "0") == "1"
	}
	if g.ending != nil || g.comment != nil || g.inVariation || g.mistake != nil {
		return true
	}
	goesOn := g.goesOnWith(l.text)
	return slices.ContainsFunc(r.waiting, func(header kifLine) bool {
		key, _ := header.header()
		repeated, identifying := g.headers[key], slices.Contains(identifyingHeaders, key)
		return repeated && identifying || !goesOn && (repeated || identifying)
	})
}

// goesOnWith reports whether a line of KI2 starts with a legal move or an ending.
func (g *kifGame) goesOnWith(line string) bool {
	marked := ki2Marked.FindString(line)
	if marked == "" {
		return false
	}
	mark, written := cutMark(marked)
	if _, isEnding := kifEndings[written]; isEnding {
		return true
	}
	m, err := g.resolveMarked(mark, written)
	return err == nil && g.now.rules.Fault(m) == ""
}
