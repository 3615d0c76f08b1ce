package shogi_test

import (
	"fmt"
	"slices"
	"strings"
	"unicode"
)

// naive is the rules of movement as a beginner's book has them, on a board of letters.
// It is always the turn of the upper-case pieces, which move up.
type naive struct {
	cells   [9][9]string // by rank, and then from the left
	hand    string
	flipped bool
}

func newNaive(sfen string) (n naive) {
	parts := strings.Fields(sfen)[1:]
	for y, rank := range strings.Split(parts[0], "/") {
		x, prefix := 0, ""
		for _, c := range rank {
			switch {
			case c == '+':
				prefix = "+"
			case unicode.IsDigit(c):
				x += int(c - '0')
			default:
				n.cells[y][x], x, prefix = prefix+string(c), x+1, ""
			}
		}
	}
	if n.hand = parts[2]; parts[1] == "w" {
		return n.turned()
	}
	return n
}

func swapCase(s string) string {
	return strings.Map(func(c rune) rune {
		if unicode.IsUpper(c) {
			return unicode.ToLower(c)
		}
		return unicode.ToUpper(c)
	}, s)
}

func (n naive) turned() naive {
	other := naive{hand: swapCase(n.hand), flipped: !n.flipped}
	for i := range 81 {
		other.cells[8-i/9][8-i%9] = swapCase(n.cells[i/9][i%9])
	}
	return other
}

func own(piece string) bool { return piece != strings.ToLower(piece) }

// Directions are digits as on a numeric keypad, and n and m the knight's jumps.
var naiveMotions = map[string]struct{ steps, slides string }{
	"P": {"8", ""}, "L": {"", "8"}, "N": {"nm", ""}, "S": {"78913", ""}, "G": {"789462", ""}, "K": {"12346789", ""},
	"B": {"", "1379"}, "R": {"", "2468"}, "+B": {"2468", "1379"}, "+R": {"1379", "2468"},
	"+P": {"789462", ""}, "+L": {"789462", ""}, "+N": {"789462", ""}, "+S": {"789462", ""},
}

func (n *naive) reach(x, y int) (squares [][2]int) {
	motion := naiveMotions[n.cells[y][x]]
	for i, c := range motion.steps + motion.slides {
		dx, dy := int(c-'1')%3-1, 1-int(c-'1')/3
		if c > '9' {
			dx, dy = 2*int(c-'m')-1, -2
		}
		for tx, ty := x+dx, y+dy; min(tx, ty) >= 0 && max(tx, ty) < 9 && !own(n.cells[ty][tx]); tx, ty = tx+dx, ty+dy {
			if squares = append(squares, [2]int{tx, ty}); i < len(motion.steps) || n.cells[ty][tx] != "" {
				break
			}
		}
	}
	return squares
}

func (n naive) attacksKing() bool {
	for i := range 81 {
		if slices.ContainsFunc(n.reach(i%9, i/9), func(to [2]int) bool { return n.cells[to[1]][to[0]] == "k" }) {
			return true
		}
	}
	return false
}

func (n *naive) name(x, y int) string {
	if n.flipped {
		x, y = 8-x, 8-y
	}
	return fmt.Sprintf("%d%c", 9-x, 'a'+y)
}

func (n naive) moves() (moves []string) {
	try := func(name string, after naive, piece string, x, y int) {
		stuck := y == 0 && (piece == "P" || piece == "L") || y < 2 && piece == "N"
		if after.cells[y][x] = piece; stuck || after.turned().attacksKing() {
			return
		}
		if !strings.HasPrefix(name, "P*") || !after.attacksKing() || len(after.turned().moves()) > 0 {
			moves = append(moves, name)
		}
	}
	for i := range 81 {
		x, y, lifted := i%9, i/9, n
		piece := n.cells[y][x]
		lifted.cells[y][x] = ""
		for _, to := range n.reach(x, y) {
			name := n.name(x, y) + n.name(to[0], to[1])
			if try(name, lifted, piece, to[0], to[1]); min(y, to[1]) < 3 && slices.Contains([]string{"P", "L", "N", "S", "B", "R"}, piece) {
				try(name+"+", lifted, "+"+piece, to[0], to[1])
			}
		}
		hasPawn := slices.ContainsFunc(n.cells[:], func(rank [9]string) bool { return rank[x] == "P" })
		for held := range strings.SplitSeq("PLNSGBR", "") {
			if piece == "" && strings.Contains(n.hand, held) && (held != "P" || !hasPawn) {
				try(held+"*"+n.name(x, y), n, held, x, y)
			}
		}
	}
	slices.Sort(moves)
	return moves
}
