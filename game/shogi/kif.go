package shogi

import (
	"errors"
	"fmt"
	"regexp"
	"strconv"
	"strings"

	"golang.org/x/text/width"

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
	kifSummary   = regexp.MustCompile(`^まで(?:、?\s*(\d+)手)?(.*)$`)
	kifWinner    = regexp.MustCompile(`([先下後上]手)の(?:反則|入玉|不戦)?(勝ち|負け)`)
	kifDraw      = regexp.MustCompile(`千日手|持将棋|引き?分`)
	kifHand      = regexp.MustCompile(`^([先下後上]手)の持ち?駒$`)
	kifLikeSetUp = regexp.MustCompile(`手合割|持ち?駒|\x{fffd}`)
	kifSides     = map[string]game.Side{"先手": game.First, "下手": game.First, "後手": game.Second, "上手": game.Second}
	kifEndings   = map[string]ending{
		"投了": moverLoses, "詰み": moverLoses, "詰": moverLoses, "切れ負け": moverLoses, "時間切れ": moverLoses, "Time-up": moverLoses,
		"入玉勝ち": moverWins, "宣言勝ち": moverWins, "入玉宣言": moverWins, "反則勝ち": foulWins, "反則負け": foulLoses, "反則": foulLoses,
		"千日手": drawn, "持将棋": drawn, "最大手数": drawn,
		"中断": unfinished, "不詰": unfinished, "封じ手": unfinished, "不戦勝": unfinished, "不戦敗": unfinished,
	}
)

// kifGame is a game of a KIF or KI2 file being read.
type kifGame struct {
	reading
	diagram
	// begun is set by any line but a comment, listed by the heading of the moves, and
	// moving by what comes after that.
	begun, listed, moving bool
	inVariation           bool
}

func readKIF(content string, yield func(records.Found) bool) {
	g, number, games := new(kifGame), 0, 0
	for raw := range strings.Lines(content) {
		number++
		line := strings.TrimSpace(width.Fold.String(raw))
		if line == "" || strings.ContainsAny(line[:1], "#*&") {
			continue
		}
		if g.moving && startsKIFGame(line) {
			if games++; !yield(g.finish()) {
				return
			}
			g = new(kifGame)
		}
		g.line, g.begun = number, true
		g.readLine(line, raw)
	}
	// Headers that only follow the last game's moves are no game.
	if g.begun && (games == 0 || g.moving || g.listed || g.ranks > 0 || g.mistake != nil) {
		yield(g.finish())
	}
}

func startsKIFGame(line string) bool {
	key, _, isHeader := strings.Cut(line, ":")
	return isHeader && key != "変化" && !isKIFMove(line) && !strings.HasPrefix(line, "まで") || strings.HasPrefix(line, "手数-") || line[0] == '|'
}

func isKIFMove(line string) bool {
	return line[0] >= '0' && line[0] <= '9' && !isFileHeading(line) || strings.IndexAny(line, "▲△▼▽☗☖") == 0
}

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

func (g *kifGame) readLine(line, raw string) {
	summary := kifSummary.FindStringSubmatch(line)
	switch key, value, isHeader := strings.Cut(line, ":"); {
	case g.inVariation:
	case key == "変化":
		g.inVariation, g.moving = true, true
	case isKIFMove(line) || summary != nil:
		if g.moving = true; !g.start() {
			return
		}
		if summary != nil {
			g.readSummary(summary[1], summary[2])
		} else {
			g.readMoves(line)
		}
	case strings.HasPrefix(line, "手数-"):
		g.listed = true
	case isHeader:
		g.readHeader(strings.TrimSpace(key), strings.TrimSpace(value), raw)
	case !g.ended: // after which sites add all sorts of things
		g.fail(g.readDiagramLine(line))
	}
}

func (g *kifGame) readHeader(key, value, raw string) {
	switch hand := kifHand.FindStringSubmatch(key); {
	case key == "手合割":
		g.handicap = value
	case hand != nil:
		g.fail(g.readHand(kifSides[hand[1]], value))
	case kifLikeSetUp.MatchString(key): // to pass over it would change the position
		g.fail(fmt.Errorf("the header %s is damaged, or a misspelling of 手合割, 先手の持駒 or 後手の持駒", text.Quote(key)))
	default:
		g.readPlayerHeader(key, value, raw)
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
		mark, written := marked[:len("▲")], strings.TrimSpace(marked[len("▲"):])
		if g.mistake != nil || g.readEnding(written) {
			continue
		}
		g.move(text.Quote(mark+written), func() (board.Move, error) {
			if strings.ContainsAny(mark, "▲▼☗") != (g.now.Mover() == game.First) {
				return 0, errors.New("it is the other side's turn")
			}
			return g.resolveKanji(written, false)
		})
	}
}

func (g *kifGame) readNumbered(digits, written string) {
	if g.readEnding(written) {
		return
	}
	g.move(text.Quote(written), func() (board.Move, error) {
		if number, _ := strconv.Atoi(digits); number != len(g.record.Moves)+1 && number != g.earlierMoves+len(g.record.Moves)+1 {
			return 0, fmt.Errorf("it has the number %d", number)
		}
		return g.resolveKanji(written, true)
	})
}

func (g *kifGame) readEnding(written string) bool {
	e, isEnding := kifEndings[written]
	if isEnding && !g.ended {
		g.end(e)
	}
	return isEnding
}

// readSummary takes the count of moves and the words after it. It names the winner
// outright, and so overrules an ending.
func (g *kifGame) readSummary(digits, words string) {
	// Some count the ending as a move.
	if count, err := strconv.Atoi(digits); err == nil && count > g.earlierMoves+len(g.record.Moves)+1 && g.foul == nil {
		g.fail(fmt.Errorf("the summary counts %d moves, and there are %d", count, len(g.record.Moves)))
	}
	switch winner := kifWinner.FindStringSubmatch(words); {
	case winner != nil:
		if g.ended = true; strings.Contains(words, "反則") {
			g.foul = nil
		}
		if g.stateLoser(kifSides[winner[1]]); winner[2] == "勝ち" {
			g.stateLoser(kifSides[winner[1]].Other())
		}
	case g.ended:
	case kifDraw.MatchString(words):
		g.end(drawn)
	default:
		g.end(unfinished)
	}
}
