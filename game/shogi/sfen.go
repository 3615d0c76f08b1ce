package shogi

import (
	"cmp"
	"errors"
	"fmt"
	"regexp"
	"strconv"
	"strings"
	"unicode"

	"github.com/evallab/evallab/game"
	"github.com/evallab/evallab/game/shogi/internal/board"
	"github.com/evallab/evallab/internal/input/text"
)

// letters is indexed by unpromoted kind.
const letters = " PLNSBRGK"

// handOrder is that in which every notation lists a hand.
var handOrder = []board.Kind{board.Rook, board.Bishop, board.Gold, board.Silver, board.Knight, board.Lance, board.Pawn}

var (
	sfenCell = regexp.MustCompile(`^([1-9]|\+?[PLNSBRplnsbr]|[GKgk])`)
	sfenHeld = regexp.MustCompile(`^([1-9]\d?)?([PLNSBRGplnsbrg])`)
)

// parseSFEN takes the board, the mover, the hands and perhaps the move's number.
func parseSFEN(words []string) (*position, error) {
	if len(words) != 3 && len(words) != 4 {
		return nil, fmt.Errorf("an SFEN has a board, b or w, the hands and a move number; this has %d parts", len(words))
	}
	var l board.Layout
	if err := errors.Join(readRanks(&l, words[0]), readHands(&l, words[2])); err != nil {
		return nil, err
	}
	if mover := strings.ToLower(words[1]); mover == "w" {
		l.Mover = game.Second
	} else if mover != "b" {
		return nil, fmt.Errorf("the side to move must be b or w, not %s", text.Quote(words[1]))
	}
	if len(words) == 3 {
		return setUp(l, 0)
	}
	number, err := strconv.ParseUint(words[3], 10, 16)
	if err != nil {
		return nil, fmt.Errorf(`%s is no move number; moves must follow the word "moves"`, text.Quote(words[3]))
	}
	return setUp(l, max(0, int(number)-1))
}

func pieceOf(word string) board.Piece {
	letter, side := rune(word[len(word)-1]), game.First
	if unicode.IsLower(letter) {
		side = game.Second
	}
	kind := board.Kind(strings.IndexRune(letters, unicode.ToUpper(letter)))
	if word[0] == '+' {
		kind = kind.Promoted()
	}
	return kind.Of(side)
}

func readRanks(l *board.Layout, written string) error {
	ranks := strings.Split(written, "/")
	if len(ranks) != board.Width {
		return fmt.Errorf("the board has %d ranks, not 9", len(ranks))
	}
	for rank, rest := range ranks {
		var row []board.Piece
		for rest != "" {
			cell := sfenCell.FindString(rest)
			if cell == "" {
				return fmt.Errorf("rank %c has no piece or number at %s", 'a'+rank, text.Quote(rest))
			}
			if gap, err := strconv.Atoi(cell); err == nil {
				row = append(row, make([]board.Piece, gap)...)
			} else {
				row = append(row, pieceOf(cell))
			}
			rest = rest[len(cell):]
		}
		if err := setRank(l, rank, row); err != nil {
			return err
		}
	}
	return nil
}

// setRank takes the pieces from left to right, as every notation has them.
func setRank(l *board.Layout, rank int, row []board.Piece) error {
	if len(row) != board.Width {
		return fmt.Errorf("rank %d has %d squares, not 9", rank+1, len(row))
	}
	for i, p := range row {
		l.Cells[board.At(board.Width-1-i, rank)] = p
	}
	return nil
}

func readHands(l *board.Layout, rest string) error {
	for rest = strings.TrimPrefix(rest, "-"); rest != ""; {
		held := sfenHeld.FindStringSubmatch(rest)
		if held == nil {
			return fmt.Errorf("the hands have no piece that can be held at %s", text.Quote(rest))
		}
		count, _ := strconv.Atoi(held[1]) // none stands for one
		if err := hold(l, pieceOf(held[2]), max(1, count)); err != nil {
			return err
		}
		rest = rest[len(held[0]):]
	}
	return nil
}

func hold(l *board.Layout, p board.Piece, count int) error {
	if p.Kind() == board.None || p.Kind() >= board.King {
		return fmt.Errorf("a %s cannot be in hand", p.Kind())
	}
	held := &l.Hands[p.Side()][p.Kind()]
	if count += int(*held); count > board.InASet[p.Kind()] {
		return fmt.Errorf("a hand has %d %ss, and a set has %d", count, p.Kind(), board.InASet[p.Kind()])
	}
	*held = uint8(count)
	return nil
}

func letterOf(p board.Piece) string {
	letter := string(letters[p.Kind().Plain()])
	if p.Side() == game.Second {
		letter = strings.ToLower(letter)
	}
	if p.Kind() > board.King {
		return "+" + letter
	}
	return letter
}

func formatSFEN(l *board.Layout, ply int) string {
	ranks := make([]string, board.Width)
	for rank := range ranks {
		for file := board.Width - 1; file >= 0; file-- {
			ranks[rank] += letterOf(l.Cells[board.At(file, rank)])
		}
		for gap := board.Width; gap > 0; gap-- {
			ranks[rank] = strings.ReplaceAll(ranks[rank], strings.Repeat(" ", gap), strconv.Itoa(gap))
		}
	}
	hands := strings.Join(append(handOf(l, game.First), handOf(l, game.Second)...), "")
	return fmt.Sprintf("%s %c %s %d", strings.Join(ranks, "/"), "bw"[l.Mover], cmp.Or(hands, "-"), ply+1)
}

// handOf lists the kinds that a side holds, such as "R" and "2P".
func handOf(l *board.Layout, side game.Side) (held []string) {
	for _, kind := range handOrder {
		if count := l.Hands[side][kind]; count > 1 {
			held = append(held, fmt.Sprint(count)+letterOf(kind.Of(side)))
		} else if count == 1 {
			held = append(held, letterOf(kind.Of(side)))
		}
	}
	return held
}
