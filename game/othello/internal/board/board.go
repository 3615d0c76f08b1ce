// Package board is Othello on bitboards, in portable Go. It defines what the
// vector kernels compute.
//
// A set of squares is a uint64 in which a1 is bit 0, h1 bit 7 and h8 bit 63.
package board

import "math/bits"

// The board's dimensions.
const (
	Size    = 8
	Squares = Size * Size
)

// Sets of squares.
const (
	Corners = 0x8100000000000081
	// Inner is the columns b to g. Only there can a disc be flipped sideways, so
	// masking with it keeps a shift from wrapping round the board.
	Inner   = 0x7e7e7e7e7e7e7e7e
	ColumnA = 0x0101010101010101
	ColumnH = 0x8080808080808080
	row1    = 0x00000000000000ff
	row8    = 0xff00000000000000
)

// Steps holds the distance in bits between neighbours on each of the four axes.
var Steps = [4]int{1, 7, 8, 9}

// Board holds the discs of the side to move and of its opponent.
type Board struct{ Own, Other uint64 }

// Start returns the initial position, with Black on e4 and d5.
func Start() Board { return Board{Own: 1<<28 | 1<<35, Other: 1<<27 | 1<<36} }

// Empty returns the squares with no disc.
func (b Board) Empty() uint64 { return ^(b.Own | b.Other) }

// Passed returns the board as the opponent sees it.
func (b Board) Passed() Board { return Board{b.Other, b.Own} }

// Lead returns the mover's discs minus the opponent's.
func (b Board) Lead() int { return bits.OnesCount64(b.Own) - bits.OnesCount64(b.Other) }

// Score returns the lead of a finished game, whose empty squares go to the winner.
func (b Board) Score() int {
	switch lead, empties := b.Lead(), bits.OnesCount64(b.Empty()); {
	case lead > 0:
		return lead + empties
	case lead < 0:
		return lead - empties
	default:
		return 0
	}
}

// Hash mixes both sets of discs into one word.
func (b Board) Hash() uint64 {
	high, low := bits.Mul64(b.Own^0xa0761d6478bd642f, b.Other^0xe7037ed1a0b428db)
	return high ^ low
}

// Moves returns the squares where the mover can play.
func (b Board) Moves() uint64 {
	inner := b.Other & Inner
	// Eastwards, a carry runs through a row of discs by itself.
	return (inner + b.Own<<1&inner | beyondDown(b.Own, inner, 1) |
		beyondUp(b.Own, inner, 7) | beyondDown(b.Own, inner, 7) |
		beyondUp(b.Own, b.Other, 8) | beyondDown(b.Own, b.Other, 8) |
		beyondUp(b.Own, inner, 9) | beyondDown(b.Own, inner, 9)) & b.Empty()
}

// beyondUp returns the squares one step past any disc in a run of through that
// starts beside from.
func beyondUp(from, through uint64, step uint) uint64 {
	run, pairs := through&(from<<step), through&(through<<step)
	run |= through & (run << step)
	run |= pairs & (run << (2 * step))
	return (run | pairs&(run<<(2*step))) << step
}

func beyondDown(from, through uint64, step uint) uint64 {
	run, pairs := through&(from>>step), through&(through>>step)
	run |= through & (run >> step)
	run |= pairs & (run >> (2 * step))
	return (run | pairs&(run>>(2*step))) >> step
}

// Rays holds what lies in each direction from a square: first the four towards
// higher bits, then their opposites.
var Rays = func() (all [Squares][8]uint64) {
	directions := [8][2]int{{1, 0}, {-1, 1}, {0, 1}, {1, 1}, {-1, 0}, {1, -1}, {0, -1}, {-1, -1}}
	for square := range all {
		for i, d := range directions {
			for x, y := square%Size+d[0], square/Size+d[1]; min(x, y) >= 0 && max(x, y) < Size; x, y = x+d[0], y+d[1] {
				all[square][i] |= 1 << (y*Size + x)
			}
		}
	}
	return all
}()

// Flips returns the discs that a move to an empty square turns over. There are
// none if it is not legal.
func (b Board) Flips(square int) uint64 {
	r := &Rays[square&(Squares-1)]
	return b.flipsUp(r[0]) | b.flipsUp(r[1]) | b.flipsUp(r[2]) | b.flipsUp(r[3]) |
		b.flipsDown(r[4]) | b.flipsDown(r[5]) | b.flipsDown(r[6]) | b.flipsDown(r[7])
}

func (b Board) flipsUp(ray uint64) uint64 {
	stops := ray &^ b.Other
	before := stops&-stops&b.Own - 1 // negative if the first stop is no own disc
	return ray & before &^ uint64(int64(before)>>63)
}

func (b Board) flipsDown(ray uint64) uint64 {
	stop := uint64(1) << ((bits.Len64(ray&^b.Other|1) - 1) & 63)
	return ray & (-(stop & ray & b.Own) << 1)
}

// After returns the board after a move with the given flips, as the opponent sees it.
func (b Board) After(square int, flips uint64) Board {
	return Board{Own: b.Other ^ flips, Other: b.Own ^ flips | 1<<(square&(Squares-1))}
}

// Play returns the board after a legal move, as the opponent sees it.
func (b Board) Play(square int) Board { return b.After(square, b.Flips(square)) }

// MoveTo is the inverse of After.
func (b Board) MoveTo(after Board) (square int, flips uint64) {
	return bits.TrailingZeros64(b.Empty() ^ after.Empty()), b.Other ^ after.Own
}

// Children fills in the board after each of some legal moves, from a1 to h8.
func (b Board) Children(moves uint64, children *[Squares]Board) {
	for i := 0; moves != 0; i, moves = i+1, moves&(moves-1) {
		children[i] = b.Play(bits.TrailingZeros64(moves))
	}
}

// flipsInLine holds how many discs a move flips in an otherwise full line, by
// its place in the line and the mover's discs there.
var flipsInLine = func() (counts [Size][1 << Size]uint8) {
	for place := range counts {
		for own := range counts[place] {
			b := Board{Own: uint64(own) &^ (1 << place), Other: ^uint64(own) & row1 &^ (1 << place)}
			counts[place][own] = uint8(bits.OnesCount64(b.Flips(place)))
		}
	}
	return counts
}()

// LastFlips returns how many discs a side flips by filling the only empty square.
func LastFlips(own uint64, square int) int {
	// Each product gathers a line into the top byte. Where a diagonal is short, the
	// missing squares read as the opponent's, and so close no run.
	const gatherColumn = 0x0102040810204080
	column, row, r := square&7, square>>3&7, &Rays[square&(Squares-1)]
	return int(flipsInLine[column][uint8(own>>(row*Size))] +
		flipsInLine[row][own>>column&ColumnA*gatherColumn>>56] +
		flipsInLine[column][own&(r[1]|r[5])*ColumnA>>56] +
		flipsInLine[column][own&(r[3]|r[7])*ColumnA>>56])
}

// SymmetricHash returns the least hash among the board's eight images.
func (b Board) SymmetricHash() uint64 {
	least := b.Hash()
	for range 4 {
		b = Board{transposed(b.Own), transposed(b.Other)}
		least = min(least, b.Hash())
		b = Board{bits.ReverseBytes64(b.Own), bits.ReverseBytes64(b.Other)}
		least = min(least, b.Hash())
	}
	return least
}

// transposed mirrors squares in the diagonal from a1 to h8, by swapping blocks of
// 4 by 4, then 2 by 2, then single squares.
func transposed(squares uint64) uint64 {
	swap := func(lower uint64, distance uint) {
		differing := (squares ^ squares>>distance) & lower
		squares ^= differing | differing<<distance
	}
	swap(0x00000000f0f0f0f0, 28)
	swap(0x0000cccc0000cccc, 14)
	swap(0x00aa00aa00aa00aa, 7)
	return squares
}
