package shogi

import (
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/evallab/evallab/game"
	"github.com/evallab/evallab/game/shogi/internal/board"
	"github.com/evallab/evallab/internal/input/text"
)

var (
	diagramCell  = regexp.MustCompile(`([vV^]?)\s*(\S)`)
	diagramHeld  = regexp.MustCompile(`^([飛角金銀桂香歩])(\d{1,2}|十?[一二三四五六七八九]?)[\s\x{a0}、,]*`)
	diagramCount = regexp.MustCompile(`^手数=\s*(\d{1,4})`)
)

// diagram is what the head of a KIF or KI2 game says of the first position.
type diagram struct {
	layout   board.Layout
	handicap string
	ranks    int
	// fromLishogi decides what one handicap's name means.
	fromLishogi bool
	// earlierMoves were played before the diagram.
	earlierMoves int
}

func isFileHeading(line string) bool { return strings.ReplaceAll(line, " ", "") == "987654321" }

func (d *diagram) readDiagramLine(line string) error {
	name, isTurn := strings.CutSuffix(line, "番")
	side, isSide := kifSides[name]
	switch count := diagramCount.FindStringSubmatch(line); {
	case isTurn && isSide:
		d.layout.Mover = side
	case count != nil:
		d.earlierMoves, _ = strconv.Atoi(count[1])
	case line[0] == '|':
		return d.readRank(line[1:])
	case isFileHeading(line) || strings.HasPrefix(line, "+-") || line == "盤面回転" || line == "盤面反転":
	default:
		return fmt.Errorf("%s is no header, move or part of a board", text.Quote(line))
	}
	return nil
}

func (d *diagram) readRank(line string) error {
	if d.ranks++; d.ranks > board.Width {
		return errors.New("the board has more than 9 ranks")
	}
	var row []board.Piece
	cells, _, _ := strings.Cut(line, "|")
	for _, cell := range diagramCell.FindAllStringSubmatch(cells, -1) {
		switch kind, isPiece := kanjiKinds[cell[2]]; {
		case cell[2] == "・":
			row = append(row, 0)
		case !isPiece:
			return fmt.Errorf("%s is no piece", text.Quote(cell[2]))
		case strings.EqualFold(cell[1], "v"):
			row = append(row, kind.Of(game.Second))
		default:
			row = append(row, kind.Of(game.First))
		}
	}
	return setRank(&d.layout, d.ranks-1, row)
}

func (d *diagram) readHand(side game.Side, rest string) error {
	for rest != "" && rest != "なし" {
		held := diagramHeld.FindStringSubmatch(rest)
		if held == nil {
			return fmt.Errorf("the hand has no piece that can be held at %s", text.Quote(rest))
		}
		if err := hold(&d.layout, kanjiKinds[held[1]].Of(side), max(1, kanjiNumber(held[2]))); err != nil {
			return err
		}
		rest = rest[len(held[0]):]
	}
	return nil
}

// kanjiNumber reads digits, or kanji up to 19.
func kanjiNumber(written string) (n int) {
	if n, err := strconv.Atoi(written); err == nil {
		return n
	}
	for _, c := range written {
		n += slices.Index([]rune("一二三四五六七八九十"), c) + 1
	}
	return n
}

// finished prefers a board to the name of a handicap, as problems come with both.
func (d *diagram) finished() (board.Layout, error) {
	switch {
	case slices.Contains(variants, d.handicap):
		return d.layout, fmt.Errorf("the game is the variant %s, not shogi", text.Quote(d.handicap))
	case d.ranks == board.Width:
		return d.layout, nil
	case d.ranks > 0:
		return d.layout, fmt.Errorf("the board has %d ranks, not 9", d.ranks)
	}
	l, known := handicapLayout(d.handicap, d.fromLishogi)
	if !known {
		return l, fmt.Errorf("the handicap %s is not known, and there is no board", text.Quote(d.handicap))
	}
	if d.layout.Hands != (board.Layout{}).Hands {
		l.Hands = d.layout.Hands
	}
	if d.layout.Mover == game.Second {
		l.Mover = game.Second
	}
	return l, nil
}
