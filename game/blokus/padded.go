package blokus

import (
	"encoding/binary"
	"math/bits"

	"github.com/evallab/evallab/game/blokus/internal/board"
)

// padded is the bits of a set of cells, with empty words before and after.
type padded [padding + board.Stride*board.Stride/8 + 2*padding]byte

const padding = 8

func (p *padded) set(cells board.Cells) {
	for i, word := range cells.Words() {
		binary.LittleEndian.PutUint64(p[padding+8*i:], word)
	}
}

// from returns at least 57 bits, which start some cells before or after c. The walls
// keep a row's cells apart from the next one's.
func (p *padded) from(c board.Cell, cells int) uint64 {
	bit := uint(c) + uint(8*padding+cells)
	return binary.LittleEndian.Uint64(p[bit/8:]) >> (bit % 8)
}

// block returns the three cells by three around one, as bits.
func (p *padded) block(c board.Cell) uint {
	// The product moves the three rows next to each other.
	const rows, gather = 0x7_0007_0007, 1<<26 | 1<<13 | 1
	return uint(p.from(c, -board.Stride-1) & rows * gather >> 26 % blocks)
}

// near counts the cells in the five by five around one.
func (p *padded) near(c board.Cell) uint {
	const fourRows, row = 0x1f_001f_001f_001f, 0x1f
	return uint(bits.OnesCount64(p.from(c, -2*board.Stride-2)&fourRows | p.from(c, 2*board.Stride-2)&row<<8))
}

var ones = func() (table [blocks]uint8) {
	for block := range table {
		table[block] = uint8(bits.OnesCount(uint(block)))
	}
	return table
}()
