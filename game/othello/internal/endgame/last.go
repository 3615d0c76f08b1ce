package endgame

import (
	"math/bits"

	"github.com/evallab/evallab/game/othello/internal/board"
)

var quadrants = [4]uint64{0x0f0f0f0f, 0xf0f0f0f0, 0x0f0f0f0f << 32, 0xf0f0f0f0 << 32}

func quadrantOf(square int) uint64 { return quadrants[square>>2&1|square>>4&2] }

// oddQuadrants returns the quarters of the board with an odd number of empties.
// A move there tends to be the last in its region; this is parity ordering.
func oddQuadrants(empty uint64) (odd uint64) {
	for _, quadrant := range &quadrants {
		odd |= quadrant & -uint64(bits.OnesCount64(empty&quadrant)&1)
	}
	return odd
}

var neighbours = func() (all [board.Squares]uint64) {
	for square := range all {
		all[square] = board.Around(1 << square)
	}
	return all
}()

// flips skips the work for a square that touches no disc of the opponent.
func flips(b board.Board, square int) uint64 {
	if b.Other&neighbours[square&(board.Squares-1)] == 0 {
		return 0
	}
	return b.Flips(square)
}

const noMove = -bestScore - 1

// lastFew is search for so few empties that trying each is quicker than listing moves.
func lastFew(b board.Board, alpha, empties int, odd uint64) int {
	if empties == 1 {
		return lastOne(b, bits.TrailingZeros64(b.Empty()))
	}
	if best := tryEach(b, alpha, empties, odd); best != noMove {
		return best
	}
	if best := tryEach(b.Passed(), opposite(alpha), empties, odd); best != noMove {
		return -best
	}
	return b.Score()
}

func tryEach(b board.Board, alpha, empties int, odd uint64) int {
	best, empty := noMove, b.Empty()
	for squares, later := empty&odd, empty&^odd; squares|later != 0; squares &= squares - 1 {
		if squares == 0 {
			squares, later = later, 0
		}
		square := bits.TrailingZeros64(squares)
		flipped := flips(b, square)
		if flipped == 0 {
			continue
		}
		if after := b.After(square, flipped); empties == 2 {
			best = max(best, -lastOne(after, bits.TrailingZeros64(after.Empty())))
		} else {
			best = max(best, -lastFew(after, opposite(alpha), empties-1, odd^quadrantOf(square)))
		}
		if best > alpha {
			break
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
