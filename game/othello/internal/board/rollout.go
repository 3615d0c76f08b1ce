package board

import (
	"math/bits"

	"github.com/evallab/evallab/internal/compute/stream"
)

// Random is Thomas's multiply-with-carry generator MWC64X. It multiplies only
// 32-bit halves, which every vector unit can do.
type Random uint64

// RandomMultiplier is shared with the assembly kernels.
const RandomMultiplier = 4294883355

// ForRollout returns the generator of the rollout with the given number.
func ForRollout(seed uint64, number int) Random {
	// The state must not be 0, and its upper half must be below the multiplier.
	return Random(stream.ForRollout(seed, number)>>1 | 1)
}

// Below returns a number in [0, n), or 0 if n is 0, with a bias under n/2^32.
func (r *Random) Below(n int) int {
	low, high := uint64(uint32(*r)), uint64(*r>>32)
	*r = Random(low*RandomMultiplier + high)
	return int((low ^ high) * uint64(n) >> 32)
}

// Rollout plays uniformly random moves to the end, and returns the mover's score.
// A pass draws a number too, so that games in lock step need no special case.
func (b Board) Rollout(random Random) int {
	sign := 1
	for passes := 0; passes < 2; sign = -sign {
		moves := b.Moves()
		choice := random.Below(bits.OnesCount64(moves))
		if moves == 0 {
			b, passes = b.Passed(), passes+1
		} else {
			b, passes = b.Play(nthSquare(moves, choice)), 0
		}
	}
	return sign * b.Score()
}

// nthInByte holds the place of each set bit of a byte.
var nthInByte = func() (table [256][8]uint8) {
	for value := range table {
		for n, rest := 0, uint8(value); rest != 0; n, rest = n+1, rest&(rest-1) {
			table[value][n] = uint8(bits.TrailingZeros8(rest))
		}
	}
	return table
}()

// nthSquare counts from 0 and from a1. It has no branch, since a loop of random
// length would be mispredicted at every move.
func nthSquare(squares uint64, n int) int {
	inRow := squares - squares>>1&0x5555555555555555
	inRow = inRow&0x3333333333333333 + inRow>>2&0x3333333333333333
	upToRow := (inRow + inRow>>4) & 0x0f0f0f0f0f0f0f0f * ColumnA
	rowsPassed := (uint64(n)*ColumnA | ColumnH - upToRow) & ColumnH
	first := rowsPassed >> 7 * ColumnA >> 56 * Size & 63
	return int(first) + int(nthInByte[uint8(squares>>first)][(uint64(n)-upToRow<<Size>>first)&7])
}

// The dimensions of a batch.
const (
	Lanes  = 8
	Groups = 8
)

// Vector holds one word for each game of a group.
type Vector [Lanes]uint64

// Group is the memory of the games that one AVX-512 vector holds.
type Group struct {
	Own, Other, Random Vector

	// The rest passes between the steps of a turn.
	Moves Vector
	// Square is the chosen move, or 64 for a pass.
	Square Vector
	// Up holds, for each axis, the opponent's discs that a move would flip towards
	// higher bits if it touched them, and Down those towards lower bits.
	Up, Down [len(Steps)]Vector
}

// Batch is games that the vector kernels play in lock step.
type Batch [Groups]Group
