package blokus

import (
	"encoding/binary"

	"github.com/evallab/evallab/game/blokus/internal/board"
)

// bytePlane has a byte for each cell. Its methods take eight cells at a time, and leave out the walls' rows.
type bytePlane [board.Stride * board.Stride]uint8

const (
	everyByte           = 0x0101_0101_0101_0101
	firstWord, lastWord = board.Stride / 8, (board.Size+1)*board.Stride/8 - 1
)

func (p *bytePlane) word(i int) uint64 { return binary.LittleEndian.Uint64(p[8*i:]) }

func (p *bytePlane) setWord(i int, word uint64) { binary.LittleEndian.PutUint64(p[8*i:], word) }

// setScaled sets each cell to its number on another plane, times a factor, plus an offset. That must fit a byte.
func (p *bytePlane) setScaled(from *bytePlane, factor, offset int) {
	for i := firstWord; i <= lastWord; i++ {
		p.setWord(i, from.word(i)*uint64(factor)+uint64(offset)*everyByte)
	}
}

// setBits gives each cell a bit for each of eight sets, by transposing their bytes and then their bits.
func (p *bytePlane) setBits(sets *[8][4]uint64) {
	for quarter := range 4 {
		a, b, c, d, e, f, g, h := sets[0][quarter], sets[1][quarter], sets[2][quarter], sets[3][quarter], sets[4][quarter], sets[5][quarter], sets[6][quarter], sets[7][quarter]
		a, e = swapBits(a, e, 32, 0x0000_0000_ffff_ffff)
		b, f = swapBits(b, f, 32, 0x0000_0000_ffff_ffff)
		c, g = swapBits(c, g, 32, 0x0000_0000_ffff_ffff)
		d, h = swapBits(d, h, 32, 0x0000_0000_ffff_ffff)
		a, c = swapBits(a, c, 16, 0x0000_ffff_0000_ffff)
		b, d = swapBits(b, d, 16, 0x0000_ffff_0000_ffff)
		e, g = swapBits(e, g, 16, 0x0000_ffff_0000_ffff)
		f, h = swapBits(f, h, 16, 0x0000_ffff_0000_ffff)
		for i, pair := range [4][2]uint64{{a, b}, {c, d}, {e, f}, {g, h}} {
			low, high := swapBits(pair[0], pair[1], 8, 0x00ff_00ff_00ff_00ff)
			p.setWord(8*quarter+2*i, transposeBits(low))
			p.setWord(8*quarter+2*i+1, transposeBits(high))
		}
	}
}

// swapBits exchanges the bits of b that a mask has with those of a that lie some places higher.
func swapBits(a, b uint64, places uint, mask uint64) (uint64, uint64) {
	differ := (a>>places ^ b) & mask
	return a ^ differ<<places, b ^ differ
}

// transposeBits transposes eight bytes of eight bits, as in Warren, "Hacker's Delight".
func transposeBits(x uint64) uint64 {
	differ := (x>>7 ^ x) & 0x00aa_00aa_00aa_00aa
	x ^= differ ^ differ<<7
	differ = (x>>14 ^ x) & 0x0000_cccc_0000_cccc
	x ^= differ ^ differ<<14
	differ = (x>>28 ^ x) & 0x0000_0000_f0f0_f0f0
	return x ^ differ ^ differ<<28
}

// setNeighbours gives each cell a bit for each of its eight neighbours that is in a set, in the order of the cells.
func (p *bytePlane) setNeighbours(set board.Cells) {
	var rows [board.Stride + 1]uint16
	for i, word := range set.Words() {
		rows[4*i], rows[4*i+1], rows[4*i+2], rows[4*i+3] = uint16(word), uint16(word>>16), uint16(word>>32), uint16(word>>48)
	}
	for half := range 2 {
		windowsOf := func(row int) uint64 { return windows[uint32(rows[row])<<1>>(8*half&8)%uint32(len(windows))] }
		below, own := uint64(0), windowsOf(1)
		for row := 1; row <= board.Size; row++ {
			above := windowsOf(row + 1)
			p.setWord(2*row+half, below|own&everyByte<<3|own&(4*everyByte)<<2|above<<5)
			below, own = own, above
		}
	}
}

// windows holds for ten cells of a row a byte for each of the inner eight: its bit between its neighbours'.
var windows = func() (table [1 << 10]uint64) {
	for set := range table {
		for cell := range 8 {
			table[set] |= uint64(set>>cell&7) << (8 * cell)
		}
	}
	return table
}()
