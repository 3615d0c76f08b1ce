package main

import (
	"fmt"

	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// The layout of a rows.Update.
const (
	termsField      = 4
	correctionField = 8
	updateBytes     = 12
)

// updateBytesAhead is how much of each matrix is being prefetched, to cover the latency of memory.
const updateBytesAhead = 12 * shortestRow

// adam is what the steps of all rows share. Its constants are whole vectors on the stack,
// since AVX2 has no registers to spare.
type adam struct {
	target
	weights, means, squares                          reg.Register
	beta1, rest1, beta2, rest2, epsilon, keep, floor Mem
	rate                                             Mem
}

func (t target) newAdam() adam {
	var c [8]Mem
	constants := Load(Param("constants"), GP64())
	for i := range c {
		vector := t.vector()
		c[i] = AllocLocal(t.bytes)
		VBROADCASTSS(Mem{Base: constants, Disp: 4 * i}, vector)
		VMOVUPS(vector, c[i])
	}
	return adam{
		target: t, weights: base("weights"), means: base("means"), squares: base("squares"),
		beta1: c[0], rest1: c[1], beta2: c[2], rest2: c[3], rate: c[4], epsilon: c[5], keep: c[6], floor: c[7],
	}
}

// take emits the step of the vector that lies some bytes on from an offset in the matrices.
func (a adam) take(g, rate reg.VecVirtual, offset reg.Register, bytes int) {
	at := func(matrix reg.Register) Mem { return Mem{Base: matrix, Index: offset, Scale: 1, Disp: bytes} }
	scaled := func(matrix reg.Register, factor Mem) reg.VecVirtual {
		v := a.vector()
		VMOVUPS(at(matrix), v)
		VMULPS(factor, v, v)
		return v
	}
	VADDPS(a.floor, g, g)
	mean, term := scaled(a.means, a.beta1), a.vector()
	VMULPS(a.rest1, g, term)
	VADDPS(term, mean, mean)
	VMOVUPS(mean, at(a.means))
	square := scaled(a.squares, a.beta2)
	VMULPS(g, g, g)
	VMULPS(a.rest2, g, g)
	VADDPS(g, square, square)
	VMOVUPS(square, at(a.squares))
	VSQRTPS(square, square)
	VADDPS(a.epsilon, square, square)
	VMULPS(rate, mean, mean)
	VDIVPS(square, mean, mean)
	weight := scaled(a.weights, a.keep)
	VSUBPS(mean, weight, weight)
	VMOVUPS(weight, at(a.weights))
}

func (a adam) prefetch(offset reg.Register, bytes int) {
	for line := 0; line < bytes; line += lineBytes {
		for _, matrix := range []reg.Register{a.weights, a.means, a.squares} {
			PREFETCHT0(Mem{Base: matrix, Index: offset, Scale: 1, Disp: line})
		}
	}
}

// takeRows makes a pass over all the updates for each tile of the rows.
func (t target) takeRows() {
	TEXT("takeRows"+t.name, 0, "func(weights, means, squares []float32, width int, updates [][3]uint32, deltas []float32, terms []uint64, constants *[8]float32)")
	a, deltas, rowBytes, last := t.newAdam(), base("deltas"), widthInBytes(), lastOf("updates", updateBytes)
	t.eachTile([]reg.Register{a.weights, a.means, a.squares, deltas}, func(tile int) {
		update, term, left, rate := base("updates"), base("terms"), GP32(), t.vector()
		Label(fmt.Sprint("update", tile))
		a.prefetch(offsetOf(ahead(update, max(1, updateBytesAhead/(tile*t.bytes))*updateBytes, last), rowBytes), tile*t.bytes)
		gradient := t.zeros(tile)
		MOVL(Mem{Base: update, Disp: termsField}, left)
		Label(fmt.Sprint("term", tile))
		t.addEntry(gradient, deltas, rowBytes, term)
		DECL(left)
		JNZ(LabelRef(fmt.Sprint("term", tile)))
		VBROADCASTSS(Mem{Base: update, Disp: correctionField}, rate)
		VMULPS(a.rate, rate, rate)
		offset := offsetOf(update, rowBytes)
		for i, g := range gradient {
			a.take(g, rate, offset, i*t.bytes)
		}
		ADDQ(Imm(updateBytes), update)
		CMPQ(update, last)
		JBE(LabelRef(fmt.Sprint("update", tile)))
	})
	leave()
}
