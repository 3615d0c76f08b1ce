// Package board holds the geometry of Blokus Duo in portable Go: sets of cells,
// pieces, the moves of one side, rollouts and influence planes. It defines the
// results that the vector kernels must repeat.
package board

import (
	"encoding/binary"
	"iter"
	"math/bits"
)

// Size is the number of cells along an edge of the board.
const Size = 14

// Stride is the number of bits in a row: the board's cells and a wall at each end.
const Stride = 16

// Cell is Stride*row + column. Rows and columns count from 1 at a1, the lower
// left; 0 and 15 are walls, which are never free.
type Cell uint8

// CellAt returns the cell in a column and row.
func CellAt(column, row int) Cell { return Cell(row*Stride + column) }

// Column returns 1 for file a.
func (c Cell) Column() int { return int(c % Stride) }

// Row returns 1 for the bottom row.
func (c Cell) Row() int { return int(c / Stride) }

// Cells is a set of cells, with bit i standing for Cell(i). It is a struct
// because the compiler keeps structs in registers, and arrays in memory.
type Cells struct{ w0, w1, w2, w3 uint64 }

const fourRows = 0x7ffe_7ffe_7ffe_7ffe

// All returns every cell of the board.
func All() Cells { return Cells{fourRows &^ 0xffff, fourRows, fourRows, fourRows >> Stride} }

// Only returns the set of one cell.
func Only(c Cell) Cells {
	var words [4]uint64
	words[c/64] = 1 << (c % 64)
	return Cells{words[0], words[1], words[2], words[3]}
}

// And returns the cells in both sets.
func (a Cells) And(b Cells) Cells { return Cells{a.w0 & b.w0, a.w1 & b.w1, a.w2 & b.w2, a.w3 & b.w3} }

// Or returns the cells in either set.
func (a Cells) Or(b Cells) Cells { return Cells{a.w0 | b.w0, a.w1 | b.w1, a.w2 | b.w2, a.w3 | b.w3} }

// Without returns the cells of a that are not in b.
func (a Cells) Without(b Cells) Cells {
	return Cells{a.w0 &^ b.w0, a.w1 &^ b.w1, a.w2 &^ b.w2, a.w3 &^ b.w3}
}

// East moves each cell one column to the right.
func (a Cells) East() Cells { return a.eastBy(1) }

func (a Cells) eastBy(columns uint) Cells {
	columns %= Stride
	return Cells{a.w0 << columns, a.w1 << columns, a.w2 << columns, a.w3 << columns}
}

// West moves each cell one column to the left.
func (a Cells) West() Cells { return Cells{a.w0 >> 1, a.w1 >> 1, a.w2 >> 1, a.w3 >> 1} }

// North moves each cell one row up.
func (a Cells) North() Cells {
	return Cells{a.w0 << 16, a.w1<<16 | a.w0>>48, a.w2<<16 | a.w1>>48, a.w3<<16 | a.w2>>48}
}

// South moves each cell one row down.
func (a Cells) South() Cells {
	return Cells{a.w0>>16 | a.w1<<48, a.w1>>16 | a.w2<<48, a.w2>>16 | a.w3<<48, a.w3 >> 16}
}

// Beside returns the cells to the left and right of a's.
func (a Cells) Beside() Cells { return a.East().Or(a.West()) }

// Around returns a's cells and those that share an edge with one.
func (a Cells) Around() Cells { return a.Or(a.Beside()).Or(a.North()).Or(a.South()) }

// Diagonal returns the cells that share a corner with one of a's.
func (a Cells) Diagonal() Cells { return a.North().Or(a.South()).Beside() }

// Words returns the cells as bits, four rows to a word.
func (a Cells) Words() [4]uint64 { return [4]uint64{a.w0, a.w1, a.w2, a.w3} }

// Has reports whether a cell is in the set.
func (a Cells) Has(c Cell) bool { return a.Words()[c/64]>>(c%64)&1 != 0 }

// Empty reports whether the set has no cell.
func (a Cells) Empty() bool { return a.w0|a.w1|a.w2|a.w3 == 0 }

// Count returns the number of cells.
func (a Cells) Count() int {
	return bits.OnesCount64(a.w0) + bits.OnesCount64(a.w1) + bits.OnesCount64(a.w2) + bits.OnesCount64(a.w3)
}

// First returns the lowest cell of a set that is not empty.
func (a Cells) First() Cell {
	for c := range a.Each() {
		return c
	}
	return 0
}

// List writes the cells of a set in their order, and counts them. It takes
// eight at a time, since a loop over the bits is mispredicted at the end of each word.
func (a Cells) List(list *[Stride * Stride]uint8) (n int) {
	const everyByte = 0x0101_0101_0101_0101
	first := uint64(0)
	for _, word := range a.Words() {
		for range 8 {
			set := &bitsOf[uint8(word)]
			binary.LittleEndian.PutUint64(list[n:], first+set.places)
			n, word, first = n+set.count, word>>8, first+8*everyByte
		}
	}
	return n
}

// bitsOf lists the places of each byte's bits, a byte for each.
var bitsOf = func() (table [256]struct {
	places uint64
	count  int
}) {
	for set := range table {
		for left := uint8(set); left != 0; left &= left - 1 {
			table[set].places |= uint64(bits.TrailingZeros8(left)) << (8 * table[set].count)
			table[set].count++
		}
	}
	return table
}()

// Each yields the cells in the order a1, b1, ..., a2, b2, ...
func (a Cells) Each() iter.Seq[Cell] {
	return func(yield func(Cell) bool) {
		for i, word := range [...]uint64{a.w0, a.w1, a.w2, a.w3} {
			for ; word != 0; word &= word - 1 {
				if !yield(Cell(64*i + bits.TrailingZeros64(word))) {
					return
				}
			}
		}
	}
}
