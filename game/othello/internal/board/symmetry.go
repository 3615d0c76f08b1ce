package board

import "math/bits"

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
