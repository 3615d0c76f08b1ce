package main

import (
	"github.com/evallab/evallab/game/blokus/internal/board"
	. "github.com/evallab/evallab/internal/compute/neon"
)

// weigh is the sum in board.Board.Weigh. Testing each cell's bit in a lane of its own masks
// four weights at a time.
func weigh() {
	const (
		rowBytes       = 2
		rowWeightBytes = 4 * board.Stride
		n              = 2 * rowWeightBytes / VectorBytes // vectors of weights in two rows
	)
	Function("weighNEON", "planes", "weights")
	var bits, sums [n]V
	for i := range n {
		bits[i], sums[i] = Constant(S4, func(cell int) int { return 1 << (4*i + cell) }), VMOVI(0)
	}
	plane, weights := Param("planes"), Param("weights")
	Repeat(MOV(Imm(2*board.PlaneCount)), 1, func() {
		for row := 1; row <= board.Size; row += 2 {
			twoRows := VLD1R(S4, ADD(plane, Imm(row*rowBytes)))
			for first := 0; first < n; first += 4 {
				terms := VLoadN(weights.At(row*rowWeightBytes+first*VectorBytes), 4)
				Interleave(len(terms), func(i int) {
					sum := sums[first+i]
					sum.Set(VADD(S4, sum, VAND(terms[i], VCMTST(S4, twoRows, bits[first+i]))))
				})
			}
		}
		plane.Advance(board.Stride * rowBytes)
		weights.Advance(board.Stride * rowWeightBytes)
	})
	for half := n / 2; half > 0; half /= 2 {
		for i := range half {
			sums[i] = VADD(S4, sums[i], sums[i+half])
		}
	}
	Return("sum", VUMOV(S4, VADDV(S4, sums[0]), 0))
}
