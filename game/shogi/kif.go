package shogi

import (
	"errors"
	"fmt"
	"regexp"
	"strconv"
	"strings"

	"github.com/evallab/evallab/game"
	"github.com/evallab/evallab/game/shogi/internal/board"
	"github.com/evallab/evallab/internal/input/records"
	"github.com/evallab/evallab/internal/input/text"
)

// KIF and KI2 differ only in how they write a move, so one reader takes both. Its
// patterns see full-width digits, signs and spaces folded to ASCII.
var (
	kifNumbered  = regexp.MustCompile(`^(\d{1,5})\s+[▲△☗☖]?(.*?)\s*(\(\s*\d+:[\d:/\s.]*\))?\s*\+?$`)
	ki2Marked    = regexp.MustCompile(`[▲△▼▽☗☖][^▲△▼▽☗☖]*`)
	kifHand      = regexp.MustCompile(`^([先下後上]手)の持ち?駒$`)
	kifLikeSetUp = regexp.MustCompile(`手合割|持ち?駒|\x{fffd}`)
	kifSides     = map[string]game.Side{"先手": game.First, "下手": game.First, "後手": game.Second, "上手": game.Second}
)

// kifGame is a game of a KIF or KI2 file being read.
type kifGame struct {
	reading
	diagram
	// headers holds the keys of those that were read.
	headers map[string]bool
	// begun is set by any line but a comment, listed by the heading of the moves, and
	// moving by what comes after that.
	begun, listed, moving bool
	inVariation           bool
}

func newKIFGame() *kifGame { return &kifGame{headers: map[string]bool{}} }

func (g *kifGame) finish() records.Found {
	if !g.moving && !g.listed && g.ranks == 0 {
		g.fail(errNoGame)
	}
	g.start()
	return g.result()
}

// start reports whether moves can be played.
func (g *kifGame) start() bool {
	if g.replay == nil && g.mistake == nil {
		if l, err := g.finished(); err != nil {
			g.fail(err)
		} else {
			g.begin(l)
		}
	}
	return g.mistake == nil
}

func (g *kifGame) readLine(l kifLine) {
	g.line, g.begun = l.number, true
	switch {
	case g.inVariation:
	case l.kind == variationLine:
		// ShogiHome has left such lines among the headers.
		if g.moving || g.listed {
			g.inVariation, g.moving = true, true
		}
	case l.kind == moveLine:
		if g.moving = true; g.start() {
			g.readMoves(l.text)
		}
	case l.kind == summaryLine:
		if g.moving = true; g.start() {
			g.readSummary(l.text)
		}
	case l.kind == headingLine:
		g.listed = true
	case l.kind == headerLine:
		g.readHeader(l)
	case g.ending == nil && g.comment == nil: // after which sites add all sorts of things
		g.fail(g.readDiagramLine(l.text))
	}
}

func (g *kifGame) readHeader(l kifLine) {
	key, value := l.header()
	g.headers[key] = true
	switch hand := kifHand.FindStringSubmatch(key); {
	case key == "手合割":
		g.handicap = value
	case key == "場所":
		g.fromLishogi = strings.Contains(strings.ToLower(value), "lishogi")
	case hand != nil:
		g.fail(g.readHand(kifSides[hand[1]], value))
	case kifLikeSetUp.MatchString(key): // to pass over it would change the position
		g.fail(fmt.Errorf("the header %s is damaged, or a misspelling of 手合割, 先手の持駒 or 後手の持駒", text.Quote(key)))
	default:
		g.readPlayerHeader(key, value, l.raw)
	}
}

func (g *kifGame) readPlayerHeader(key, value, raw string) {
	for name, side := range kifSides {
		switch rest, isSides := strings.CutPrefix(key, name); {
		case !isSides:
		case rest == "":
			_, written, _ := strings.Cut(strings.Replace(raw, "：", ":", 1), ":")
			g.name(side, written)
		case strings.Contains(rest, "レー") || rest == "R":
			g.rate(side, value)
		}
	}
}

func (g *kifGame) readMoves(line string) {
	if numbered := kifNumbered.FindStringSubmatch(line); numbered != nil {
		g.readNumbered(numbered[1], numbered[2])
		return
	}
	if line[0] <= '9' {
		g.fail(fmt.Errorf("%s is no numbered move", text.Quote(line)))
	}
	for _, marked := range ki2Marked.FindAllString(line, -1) {
		mark, written := cutMark(marked)
		if g.mistake != nil || g.readEnding(written) {
			continue
		}
		g.move(text.Quote(mark+written), func() (board.Move, error) { return g.resolveMarked(mark, written) })
	}
}

// cutMark parts a move of KI2 from the triangle that says whose it is.
func cutMark(marked string) (mark, written string) {
	return marked[:len("▲")], strings.TrimSpace(marked[len("▲"):])
}

func (r *replay) resolveMarked(mark, written string) (board.Move, error) {
	if strings.ContainsAny(mark, "▲▼☗") != (r.now.Mover() == game.First) {
		return 0, errors.New("it is the other side's turn")
	}
	return r.resolveKanji(written, false)
}

func (g *kifGame) readNumbered(digits, written string) {
	number, _ := strconv.Atoi(digits)
	// A diagram may be of any point in a game.
	if g.ranks > 0 && len(g.record.Moves) == 0 && number > 1 {
		g.earlierMoves = number - 1
	}
	if g.readEnding(written) {
		return
	}
	g.move(text.Quote(written), func() (board.Move, error) {
		if number != len(g.record.Moves)+1 && number != g.earlierMoves+len(g.record.Moves)+1 {
			return 0, fmt.Errorf("it has the number %d", number)
		}
		return g.resolveKanji(written, true)
	})
}
