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

// setBits gives each cell a bit for each of eight sets. That transposes their bits within each
// byte, and then their bytes, as in Warren, "Hacker's Delight".
func (p *bytePlane) setBits(sets *[8][4]uint64) {
	for quarter := range 4 {
		a, b, c, d, e, f, g, h := sets[0][quarter], sets[1][quarter], sets[2][quarter], sets[3][quarter], sets[4][quarter], sets[5][quarter], sets[6][quarter], sets[7][quarter]
		a, b, c, d = swapTwo(a, b, c, d, 1, 0x5555_5555_5555_5555)
		e, f, g, h = swapTwo(e, f, g, h, 1, 0x5555_5555_5555_5555)
		a, b, c, d = swapTwo(a, b, c, d, 8, 0x00ff_00ff_00ff_00ff)
		e, f, g, h = swapTwo(e, f, g, h, 8, 0x00ff_00ff_00ff_00ff)
		a, c, b, d = swapTwo(a, c, b, d, 2, 0x3333_3333_3333_3333)
		e, g, f, h = swapTwo(e, g, f, h, 2, 0x3333_3333_3333_3333)
		a, c, b, d = swapTwo(a, c, b, d, 16, 0x0000_ffff_0000_ffff)
		e, g, f, h = swapTwo(e, g, f, h, 16, 0x0000_ffff_0000_ffff)
		a, e, b, f = swapTwo(a, e, b, f, 4, 0x0f0f_0f0f_0f0f_0f0f)
		c, g, d, h = swapTwo(c, g, d, h, 4, 0x0f0f_0f0f_0f0f_0f0f)
		a, e, b, f = swapTwo(a, e, b, f, 32, 0x0000_0000_ffff_ffff)
		c, g, d, h = swapTwo(c, g, d, h, 32, 0x0000_0000_ffff_ffff)
		for i, word := range [8]uint64{a, b, c, d, e, f, g, h} {
			p.setWord(8*quarter+i, word)
		}
	}
}

// swapTwo exchanges the bits of b that a mask has with those of a that lie some places higher, and likewise d's with c's.
func swapTwo(a, b, c, d uint64, places uint, mask uint64) (_, _, _, _ uint64) {
	first, second := (a>>places^b)&mask, (c>>places^d)&mask
	return a ^ first<<places, b ^ first, c ^ second<<places, d ^ second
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
