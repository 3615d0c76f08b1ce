// Package layout defines the memory that Othello's NEON kernel works on. Its
// generator takes the offsets from these types.
package layout

import "github.com/evallab/evallab/game/othello/internal/board"

// The dimensions of a batch.
const (
	Lanes  = 16
	Groups = 4
)

// Rows is a set of squares for each game of a group. A vector holds one row of all
// the games, so a step up or down costs nothing, and one sideways cannot wrap round.
type Rows [board.Size][Lanes]uint8

// Fill gives every game the same squares.
func (r *Rows) Fill(squares uint64) {
	for row := range r {
		for lane := range r[row] {
			r[row][lane] = uint8(squares >> (board.Size * row))
		}
	}
}

// Lane returns one game's squares.
func (r *Rows) Lane(i uint) uint64 {
	return uint64(r[0][i]) | uint64(r[1][i])<<8 | uint64(r[2][i])<<16 | uint64(r[3][i])<<24 |
		uint64(r[4][i])<<32 | uint64(r[5][i])<<40 | uint64(r[6][i])<<48 | uint64(r[7][i])<<56
}

// Group is the games that one vector holds.
type Group struct {
	Own, Other Rows
	// Low and High are the halves of each game's [board.Random].
	Low, High [Lanes]uint32

	// The rest passes between the steps of a turn.
	Moves Rows
	// Placed is the chosen move, or nothing for a pass, and Sideways is what it flips in its row.
	Placed, Sideways Rows
	// Runs holds the opponent's discs that an unbroken line of them joins to an own disc,
	// for lines that go down or up from that disc, and west, straight or east.
	Runs [2][3]Rows
}

// Batch is games that are played in lock step.
type Batch [Groups]Group
