package main

import (
	"fmt"

	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

const (
	lineBytes = 64
	// shortestRow is the bytes of rows.Multiple numbers.
	shortestRow = 128
)

// The layout of a rows.Update.
const (
	termsField      = 4
	correctionField = 8
	updateBytes     = 12
)

// rowsAhead is how many updates early a row is prefetched, to cover the latency of memory.
const rowsAhead = 12

func widthInBytes() reg.Register {
	n := Load(Param("width"), GP64())
	SHLQ(Imm(2), n)
	return n
}

func prefetch() {
	TEXT("prefetch", NOSPLIT, "func(matrix []float32, width int, entries []uint64)")
	eachEntry("entry", base("matrix"), widthInBytes(), func(row reg.Register, _ Mem) {
		for offset := 0; offset < shortestRow; offset += lineBytes {
			PREFETCHT0(Mem{Base: row, Disp: offset})
		}
	})
	RET()
}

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

// sumTerms emits a tile of an update's gradient, and leaves term after its last one.
func (t target) sumTerms(tile int, update, term, deltas, rowBytes reg.Register) []reg.VecVirtual {
	sums, left, row, factor := make([]reg.VecVirtual, tile), GP32(), GP64(), t.vector()
	for i := range sums {
		sums[i] = t.vector()
		VXORPS(sums[i], sums[i], sums[i])
	}
	MOVL(Mem{Base: update, Disp: termsField}, left)
	Label(fmt.Sprint("term", tile))
	MOVL(Mem{Base: term}, row.As32())
	IMULQ(rowBytes, row)
	ADDQ(deltas, row)
	VBROADCASTSS(Mem{Base: term, Disp: 4}, factor)
	for i, sum := range sums {
		product := t.vector()
		VMULPS(Mem{Base: row, Disp: i * t.bytes}, factor, product)
		VADDPS(product, sum, sum)
	}
	ADDQ(Imm(entryBytes), term)
	DECL(left)
	JNZ(LabelRef(fmt.Sprint("term", tile)))
	return sums
}

// takeRows makes a pass over all the updates for each stretch of the rows, as wide as fits in registers.
func (t target) takeRows() {
	TEXT("takeRows"+t.name, 0, "func(weights, means, squares []float32, width int, updates [][3]uint32, deltas []float32, terms []uint64, constants *[8]float32)")
	a, deltas, rowBytes, left := t.newAdam(), base("deltas"), widthInBytes(), widthInBytes()
	last := Load(Param("updates").Len(), GP64())
	IMUL3Q(Imm(updateBytes), last, last)
	LEAQ(Mem{Base: base("updates"), Index: last, Scale: 1, Disp: -updateBytes}, last)
	offsetOf := func(update reg.Register) reg.Register {
		offset := GP64()
		MOVL(Mem{Base: update}, offset.As32())
		IMULQ(rowBytes, offset)
		return offset
	}
	for tile := t.tile; tile*t.bytes >= shortestRow; tile /= 2 {
		again, next, narrower := fmt.Sprint("tile", tile), fmt.Sprint("update", tile), fmt.Sprint("below", tile)
		Label(again)
		CMPQ(left, U32(tile*t.bytes))
		JB(LabelRef(narrower))
		update, term, ahead, rate := base("updates"), base("terms"), GP64(), t.vector()
		Label(next)
		LEAQ(Mem{Base: update, Disp: max(1, rowsAhead*shortestRow/(tile*t.bytes)) * updateBytes}, ahead)
		CMPQ(ahead, last)
		CMOVQHI(last, ahead)
		a.prefetch(offsetOf(ahead), tile*t.bytes)
		gradient := t.sumTerms(tile, update, term, deltas, rowBytes)
		VBROADCASTSS(Mem{Base: update, Disp: correctionField}, rate)
		VMULPS(a.rate, rate, rate)
		offset := offsetOf(update)
		for i, g := range gradient {
			a.take(g, rate, offset, i*t.bytes)
		}
		ADDQ(Imm(updateBytes), update)
		CMPQ(update, last)
		JBE(LabelRef(next))
		for _, matrix := range []reg.Register{a.weights, a.means, a.squares, deltas} {
			ADDQ(U32(tile*t.bytes), matrix)
		}
		SUBQ(U32(tile*t.bytes), left)
		JMP(LabelRef(again))
		Label(narrower)
	}
	leave()
}
