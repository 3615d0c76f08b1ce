package othello_test

import (
	"strings"

	"github.com/evallab/evallab/game"
)

// naive is Othello written for clarity alone, with the marks of OBF.
type naive struct {
	cells      [8][8]byte
	own, other byte
}

var directions = [8][2]int{{1, 0}, {1, 1}, {0, 1}, {-1, 1}, {-1, 0}, {-1, -1}, {0, -1}, {1, -1}}

func naiveStart() naive {
	n := naive{own: 'X', other: 'O'}
	for i, mark := range []byte(strings.Repeat("-", 27) + "OX------XO" + strings.Repeat("-", 27)) {
		n.cells[i/8][i%8] = mark
	}
	return n
}

func naiveAfter(moves []game.Move) naive {
	n := naiveStart()
	for _, m := range moves {
		n = n.after(m)
	}
	return n
}

func (n naive) String() string {
	var out []byte
	for _, row := range n.cells {
		out = append(out, row[:]...)
	}
	return string(append(out, ' ', n.own))
}

// at returns 0 off the board.
func (n naive) at(x, y int) byte {
	if x < 0 || x > 7 || y < 0 || y > 7 {
		return 0
	}
	return n.cells[y][x]
}

func (n naive) flips(x, y int) (all [][2]int) {
	for _, d := range directions {
		var run [][2]int
		i, j := x+d[0], y+d[1]
		for ; n.at(i, j) == n.other; i, j = i+d[0], j+d[1] {
			run = append(run, [2]int{i, j})
		}
		if n.at(i, j) == n.own {
			all = append(all, run...)
		}
	}
	return all
}

func (n naive) placements() (moves []game.Move) {
	for square := range 64 {
		if n.at(square%8, square/8) == '-' && len(n.flips(square%8, square/8)) > 0 {
			moves = append(moves, game.Move(square))
		}
	}
	return moves
}

func (n naive) moves() []game.Move {
	moves := n.placements()
	if moves == nil && n.after(game.Pass).placements() != nil {
		return []game.Move{game.Pass}
	}
	return moves
}

func (n naive) after(m game.Move) naive {
	if x, y := int(m%8), int(m/8); m != game.Pass {
		for _, c := range append(n.flips(x, y), [2]int{x, y}) {
			n.cells[c[1]][c[0]] = n.own
		}
	}
	n.own, n.other = n.other, n.own
	return n
}

func (n naive) score() int {
	count := func(mark byte) int { return strings.Count(n.String()[:64], string(mark)) }
	switch own, other := count(n.own), count(n.other); {
	case own > other:
		return 64 - 2*other
	case own < other:
		return 2*own - 64
	default:
		return 0
	}
}

// touching counts the pairs of an empty square and a disc next to it, and the
// empty squares in any such pair.
func (n naive) touching(mark byte) (pairs, squares int) {
	for square := range 64 {
		before := pairs
		for _, d := range directions {
			if n.at(square%8, square/8) == '-' && n.at(square%8+d[0], square/8+d[1]) == mark {
				pairs++
			}
		}
		squares += min(1, pairs-before)
	}
	return pairs, squares
}

// turned returns one of the eight symmetric boards.
func (n naive) turned(symmetry int) naive {
	image := n
	for square := range 64 {
		x, y := square%8, square/8
		for range symmetry % 4 {
			x, y = 7-y, x
		}
		if symmetry >= 4 {
			x = 7 - x
		}
		image.cells[y][x] = n.cells[square/8][square%8]
	}
	return image
}
