// Package board holds the rules of shogi, on bitboards.
package board

import "math/bits"

// Square counts from 1a down each file: 0 is 1a, 8 is 1i and 80 is 9i.
type Square uint8

// The size of the board.
const (
	Width   = 9
	Squares = Width * Width
	// Nowhere is the square of a king that is not on the board.
	Nowhere Square = Squares
)

// At returns the square on a file and rank, both counted from 0.
func At(file, rank int) Square { return Square(file*Width + rank) }

// File counts from 0, at the first player's right.
func (s Square) File() int { return int(s / Width) }

// Rank counts from 0, at the far side from the first player.
func (s Square) Rank() int { return int(s % Width) }

// Turned returns the square as the other side sees it.
func (s Square) Turned() Square { return Squares - 1 - s }

// Mirrored returns the square with left and right exchanged.
func (s Square) Mirrored() Square { return At(Width-1-s.File(), s.Rank()) }

// Set is a set of squares, as a number of 128 bits.
type Set struct{ low, high uint64 }

var everywhere = Set{1<<64 - 1, 1<<(Squares-64) - 1}

// And returns the squares in both sets.
func (s Set) And(t Set) Set { return Set{s.low & t.low, s.high & t.high} }

// Or returns the squares in either set.
func (s Set) Or(t Set) Set { return Set{s.low | t.low, s.high | t.high} }

// Without returns the squares that are not in t.
func (s Set) Without(t Set) Set { return Set{s.low &^ t.low, s.high &^ t.high} }

func (s Set) xor(t Set) Set { return Set{s.low ^ t.low, s.high ^ t.high} }

// Any reports whether there is a square.
func (s Set) Any() bool { return s.low|s.high != 0 }

// Has reports whether the set holds a square.
func (s Set) Has(square Square) bool { return s.And(only[square]).Any() }

// Bit is Has as 1 or 0.
func (s Set) Bit(square Square) int {
	if square >= 64 {
		s.low = s.high
	}
	return int(s.low >> (square & 63) & 1)
}

// Around returns a byte for each of the eight neighbours of a square, from the lowest to
// the highest: 1 if it is in the set, and otherwise 0.
func (s Set) Around(centre Square) uint64 {
	s = s.And(steps[King][centre&127])
	// The neighbours span 21 squares, and so come apart when the two words are laid together.
	near := bits.RotateLeft64(s.low|s.high, 10-int(centre))
	return spread[uint8(near&7|near>>6&8|near>>7&16|near>>13&0xe0)]
}

// spread gives each bit a byte.
var spread = func() (table [256]uint64) {
	for i := range table {
		for bit := range 8 {
			table[i] |= uint64(i>>bit&1) << (8 * bit)
		}
	}
	return table
}()

// Count returns the number of squares.
func (s Set) Count() int { return bits.OnesCount64(s.low) + bits.OnesCount64(s.high) }

// First returns the lowest square of a set that has one.
func (s Set) First() Square {
	if s.low != 0 {
		return Square(bits.TrailingZeros64(s.low))
	}
	return Square(64 + bits.TrailingZeros64(s.high))
}

// Rest returns the set without its first square.
func (s Set) Rest() Set {
	low, borrow := bits.Sub64(s.low, 1, 0)
	return Set{s.low & low, s.high & (s.high - borrow)}
}

// north moves each square a rank up, and south a rank down. Neither minds the edge.
func (s Set) north() Set { return Set{s.low>>1 | s.high<<63, s.high >> 1} }

func (s Set) south() Set { return Set{s.low << 1, s.high<<1 | s.low>>63} }

// line is a file, rank or diagonal, as its squares on either side of one.
type line struct{ below, above Set }

// reach returns the squares up to the first that is occupied on either side. The
// subtraction borrows through exactly those: Hoffmann's obstruction difference.
func (l *line) reach(occupied Set) Set {
	below, above := l.below.And(occupied), l.above.And(occupied)
	nearest := Set{low: 1 << ((bits.Len64(below.low|1) - 1) & 63)}
	if below.high != 0 {
		nearest = Set{high: 1 << ((bits.Len64(below.high) - 1) & 63)}
	}
	low, borrow := bits.Sub64(above.low, nearest.low, 0)
	high, _ := bits.Sub64(above.high, nearest.high, borrow)
	return above.xor(Set{low, high}).And(l.below.Or(l.above))
}
