// Package portable is the two hot steps of the Othello solver in portable Go. It defines
// what the vector kernels compute, down to each fail-soft bound.
package portable

import (
	"math/bits"

	"github.com/evallab/evallab/game/othello/internal/board"
)

// LastEmpties is the most empties that [Last] takes.
const LastEmpties = 5

// NoMove is below every value.
const NoMove = -board.Squares - 1

// Opposite returns the even alpha that asks the same question of the opponent.
func Opposite(alpha int) int { return -alpha - 2 }

var neighbours = func() (all [board.Squares]uint64) {
	for square := range all {
		all[square] = board.Around(1 << square)
	}
	return all
}()

// Last is a fail-soft null-window search of the last few empties, with an even alpha.
// It tries them in one order throughout, first those with no empty neighbour: a move
// there is the last of its region, so this is parity ordering.
func Last(b board.Board, alpha int) int {
	empty := b.Empty()
	var list uint64 // a square in each byte, the first lowest
	count, lone := 0, empty&^board.Around(empty)
	for ; empty != 0; count++ {
		from := empty
		if lone != 0 {
			from = lone
		}
		list |= uint64(bits.TrailingZeros64(from)) << (8 * count & 63)
		empty &^= from & -from
		lone &= empty
	}
	switch count {
	case 0:
		return b.Score()
	case 1:
		return lastOne(b, int(list))
	default:
		return lastFew(b, alpha, list, count)
	}
}

func lastFew(b board.Board, alpha int, list uint64, count int) int {
	if best := tryEach(b, alpha, list, count); best != NoMove {
		return best
	}
	if best := tryEach(b.Passed(), Opposite(alpha), list, count); best != NoMove {
		return -best
	}
	return b.Score()
}

func tryEach(b board.Board, alpha int, list uint64, count int) int {
	best := NoMove
	for i := 0; i < count && best <= alpha; i++ {
		shift := 8 * i & 63
		square := int(list>>shift) & (board.Squares - 1)
		if b.Other&neighbours[square] == 0 {
			continue
		}
		flips := b.Flips(square)
		if flips == 0 {
			continue
		}
		earlier := uint64(1)<<shift - 1
		after, rest := b.After(square, flips), list&earlier|list>>8&^earlier
		if count == 2 {
			best = max(best, -lastOne(after, int(rest)))
		} else {
			best = max(best, -lastFew(after, Opposite(alpha), rest, count-1))
		}
	}
	return best
}

// lastOne returns the exact value of a board with one empty square.
func lastOne(b board.Board, square int) int {
	lead := 2*bits.OnesCount64(b.Own) - (board.Squares - 1)
	if n := board.LastFlips(b.Own, square); n > 0 {
		return lead + 2*n + 1
	}
	if n := board.LastFlips(b.Other, square); n > 0 {
		return lead - 2*n - 1
	}
	return b.Score()
}
