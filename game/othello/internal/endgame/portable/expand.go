package portable

import (
	"math"
	"math/bits"

	"github.com/evallab/evallab/game/othello/internal/board"
)

// Block is the number of children that the widest kernel makes at once.
const Block = 8

// MaxChildren is whole blocks, and enough for any set-up board.
const MaxChildren = board.Squares

// Children is the boards after each move, from a1 to h8.
type Children struct {
	Own, Other, Moves [MaxChildren]uint64
	// Keys is filled up with NoKey to the end of a block.
	Keys [MaxChildren]Key
}

// Board returns a child, as the opponent sees it.
func (c *Children) Board(i int) board.Board { return board.Board{Own: c.Own[i], Other: c.Other[i]} }

// Key holds a move's cost, square and index, so that the least key is the move to try first.
type Key int32

// The layout of a key, and one above any move's.
const (
	SquareShift     = 6
	CostShift       = 12
	NoKey       Key = math.MaxInt32
)

// Index returns the move's place among the children.
func (k Key) Index() int { return int(k) & (MaxChildren - 1) }

// Square returns the move.
func (k Key) Square() int { return int(k) >> SquareShift & (board.Squares - 1) }

// Cost is low for a move that should refute a line quickly.
func (k Key) Cost() int { return int(k) >> CostShift }

// WithCost returns the same move at another cost.
func (k Key) WithCost(cost int) Key { return k&(1<<CostShift-1) | Key(cost)<<CostShift }

// TakeCheapest removes the least key of the first n children.
func (c *Children) TakeCheapest(n int) Key {
	least := NoKey
	for i := 0; i < n; i += Block {
		k := (*[Block]Key)(c.Keys[i&(MaxChildren-Block):])
		least = min(min(min(k[0], k[1]), min(k[2], k[3])), min(min(k[4], k[5]), min(k[6], k[7])), least)
	}
	c.Keys[least.Index()] = NoKey
	return least
}

// Quadrants is the four quarters of the board.
var Quadrants = [4]uint64{0x0f0f0f0f, 0xf0f0f0f0, 0x0f0f0f0f << 32, 0xf0f0f0f0 << 32}

// oddQuadrants returns the quarters with an odd number of empties. A move there tends
// to be the last in its region; this is parity ordering.
func oddQuadrants(empty uint64) (odd uint64) {
	for _, quadrant := range &Quadrants {
		odd |= quadrant & -uint64(bits.OnesCount64(empty&quadrant)&1)
	}
	return odd
}

// The parts of a move's cost, tuned for the fewest nodes. Leaving the opponent few replies matters
// most (fastest-first ordering), because it makes for both good moves and small trees.
const (
	ReplyCost        = 32
	CornerReplyCost  = 20
	LoneReplyCost    = 20 // a reply that had no empty neighbour before the move
	FrontierFlipCost = 4  // a flipped disc next to an empty square
	CornerCost       = -16
	OddQuadrantCost  = -12
)

// Expand makes the children of a board that has moves.
func Expand(c *Children, b board.Board, moves uint64) {
	n, odd, frontier := 0, oddQuadrants(b.Empty()), board.Around(b.Empty())
	for ; moves != 0; moves, n = moves&(moves-1), n+1 {
		square := bits.TrailingZeros64(moves)
		flips := b.Flips(square)
		after := b.After(square, flips)
		replies := after.Moves()
		cost := ReplyCost*bits.OnesCount64(replies) +
			CornerReplyCost*bits.OnesCount64(replies&board.Corners) +
			LoneReplyCost*bits.OnesCount64(replies&^frontier) +
			FrontierFlipCost*bits.OnesCount64(flips&frontier) +
			CornerCost*int(uint64(board.Corners)>>square&1) +
			OddQuadrantCost*int(odd>>square&1)
		c.Own[n], c.Other[n], c.Moves[n] = after.Own, after.Other, replies
		c.Keys[n] = Key(cost<<CostShift | square<<SquareShift | n)
	}
	for ; n%Block != 0; n++ {
		c.Keys[n] = NoKey
	}
}
