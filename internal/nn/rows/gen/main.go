// Command gen writes the amd64 kernels of networks. Run it with make generate.
package main

import (
	"flag"
	"fmt"
	"math"

	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// target is an instruction set.
type target struct {
	name   string
	bytes  int
	vector func() reg.VecVirtual
	// tile is the most vectors of a sum that stay in registers.
	tile int
}

const entryBytes = 8

func main() {
	training := flag.Bool("training", false, "write training_amd64.s instead of kernels_amd64.s")
	flag.Parse()
	avx2, avx512 := target{"AVX2", 32, YMM, 8}, target{"AVX512", 64, ZMM, 16}
	if *training {
		avx2.multiply()
		avx512.multiply()
		highestIndex()
		highestLogit()
		exps()
		positives("AVX2", "numbers []float32, orders *[256]uint64", 2, func() packer { return packAVX2(loadFloats) })
		positives("FixedAVX2", "numbers []int16, unit float32, orders *[256]uint64", 1, func() packer { return packAVX2(loadFixed()) })
		positives("AboveAVX2", "numbers []float32, bound float32, orders *[256]uint64", 2, func() packer { return packAVX2(loadExcess()) })
		positives("AVX512", "numbers []float32", 2, packAVX512)
		avx2.takeRows()
		avx512.takeRows()
	} else {
		for _, t := range []target{avx2, avx512} {
			t.add()
			t.addFixed()
			t.dot()
			t.step()
		}
	}
	Generate()
}

func base(slice string) reg.Register { return Load(Param(slice).Base(), GP64()) }

// size returns the bytes in a slice whose elements have 1<<shift each.
func size(slice string, shift uint64) reg.Register {
	n := Load(Param(slice).Len(), GP64())
	SHLQ(Imm(shift), n)
	return n
}

// eachEntry emits a loop over the entries, of which there is at least one.
func eachEntry(label string, matrix, rowBytes reg.Register, body func(row reg.Register, value Mem)) {
	entry, left := base("entries"), Load(Param("entries").Len(), GP64())
	Label(label)
	row := GP64()
	MOVL(Mem{Base: entry}, row.As32())
	IMULQ(rowBytes, row)
	ADDQ(matrix, row)
	body(row, Mem{Base: entry, Disp: 4})
	ADDQ(Imm(entryBytes), entry)
	DECQ(left)
	JNZ(LabelRef(label))
}

// inTiles emits a pass over the entries for each stretch of the sum, as wide as fits in
// registers. For each entry, addRow adds that stretch of its row.
func (t target) inTiles(shift uint64, addRow func(sums []reg.VecVirtual, row reg.Register, value Mem)) {
	sum, matrix, rowBytes, left := base("sum"), base("matrix"), size("sum", shift), size("sum", shift)
	for tile := t.tile; tile > 0; tile /= 2 {
		again, narrower := fmt.Sprint("tile", tile), fmt.Sprint("below", tile)
		Label(again)
		CMPQ(left, U32(tile*t.bytes))
		JB(LabelRef(narrower))
		sums := make([]reg.VecVirtual, tile)
		for i := range sums {
			sums[i] = t.vector()
			VMOVUPS(Mem{Base: sum, Disp: i * t.bytes}, sums[i])
		}
		eachEntry(fmt.Sprint("entry", tile), matrix, rowBytes, func(row reg.Register, value Mem) { addRow(sums, row, value) })
		for i := range sums {
			VMOVUPS(sums[i], Mem{Base: sum, Disp: i * t.bytes})
		}
		ADDQ(U32(tile*t.bytes), sum)
		ADDQ(U32(tile*t.bytes), matrix)
		SUBQ(U32(tile*t.bytes), left)
		JMP(LabelRef(again))
		Label(narrower)
	}
	leave()
}

func leave() {
	VZEROUPPER()
	RET()
}

// The prototypes are declared by hand in rows_amd64.go, and go vet checks that the two agree.

func (t target) add() {
	TEXT("add"+t.name, NOSPLIT, "func(sum, matrix []float32, entries []uint64)")
	t.inTiles(2, func(sums []reg.VecVirtual, row reg.Register, value Mem) {
		factor := t.vector()
		VBROADCASTSS(value, factor)
		for i, sum := range sums {
			product := t.vector()
			VMULPS(Mem{Base: row, Disp: i * t.bytes}, factor, product)
			VADDPS(product, sum, sum)
		}
	})
}

func (t target) addFixed() {
	const oneAsFloat = 0x47000000 // 1 << 15
	TEXT("addFixed"+t.name, NOSPLIT, "func(sum, matrix []int16, entries []uint64)")
	one, bits := XMM(), GP32()
	MOVL(U32(oneAsFloat), bits)
	VMOVD(bits, one)
	t.inTiles(1, func(sums []reg.VecVirtual, row reg.Register, value Mem) {
		scale, added := fmt.Sprint("scale", len(sums)), fmt.Sprint("added", len(sums))
		Comment("Most features are 1.")
		CMPL(value, U32(math.Float32bits(1)))
		JNE(LabelRef(scale))
		for i, sum := range sums {
			VPADDSW(Mem{Base: row, Disp: i * t.bytes}, sum, sum)
		}
		JMP(LabelRef(added))

		Label(scale)
		fixed, part, whole, fraction := XMM(), XMM(), t.vector(), t.vector()
		VMULSS(value, one, fixed)
		VCVTTPS2DQ(fixed, fixed)
		VPSRAD(Imm(15), fixed, part)
		VPBROADCASTW(part, whole)
		VPADDW(fixed, fixed, part)
		VPSRLW(Imm(1), part, part)
		VPBROADCASTW(part, fraction)
		for i, sum := range sums {
			weights, product := t.vector(), t.vector()
			VMOVUPS(Mem{Base: row, Disp: i * t.bytes}, weights)
			VPMULLW(weights, whole, product)
			VPMULHRSW(weights, fraction, weights)
			VPADDW(weights, product, product)
			VPADDSW(product, sum, sum)
		}
		Label(added)
	})
}

func (t target) dot() {
	const laneBytes = 64
	TEXT("dot"+t.name, NOSPLIT, "func(products, vector, matrix []float32, entries []uint64)")
	products, vector, rowBytes := base("products"), base("vector"), size("vector", 2)
	eachEntry("entry", base("matrix"), rowBytes, func(row reg.Register, _ Mem) {
		lanes, done := make([]reg.VecVirtual, laneBytes/t.bytes), GP64()
		for i := range lanes {
			lanes[i] = t.vector()
			VXORPS(lanes[i], lanes[i], lanes[i])
		}
		XORL(done.As32(), done.As32())
		Label("lanes")
		for offset := 0; offset < 2*laneBytes; offset += t.bytes {
			product, sum := t.vector(), lanes[offset/t.bytes%len(lanes)]
			VMOVUPS(Mem{Base: row, Index: done, Scale: 1, Disp: offset}, product)
			VMULPS(Mem{Base: vector, Index: done, Scale: 1, Disp: offset}, product, product)
			VADDPS(product, sum, sum)
		}
		ADDQ(U32(2*laneBytes), done)
		CMPQ(done, rowBytes)
		JB(LabelRef("lanes"))

		Comment("Fold the lanes in halves.")
		sum, upper := lanes[0], lanes[len(lanes)-1]
		if len(lanes) == 1 {
			upper = YMM()
			VEXTRACTF32X8(Imm(1), sum, upper)
		}
		VADDPS(upper, sum.AsY(), sum.AsY())
		VEXTRACTF128(Imm(1), sum.AsY(), upper.AsX())
		VADDPS(upper.AsX(), sum.AsX(), sum.AsX())
		VMOVHLPS(sum.AsX(), sum.AsX(), upper.AsX())
		VADDPS(upper.AsX(), sum.AsX(), sum.AsX())
		VMOVSHDUP(sum.AsX(), upper.AsX())
		VADDSS(upper.AsX(), sum.AsX(), sum.AsX())
		VMOVSS(sum.AsX(), Mem{Base: products})
		ADDQ(Imm(4), products)
	})
	leave()
}

func (t target) step() {
	TEXT("step"+t.name, NOSPLIT, "func(weights, means, squares, gradient []float32, constants *[8]float32)")
	var c [8]reg.VecVirtual
	constants := Load(Param("constants"), GP64())
	for i := range c {
		c[i] = t.vector()
		VBROADCASTSS(Mem{Base: constants, Disp: 4 * i}, c[i])
	}
	beta1, rest1, beta2, rest2, rate, epsilon, keep, floor := c[0], c[1], c[2], c[3], c[4], c[5], c[6], c[7]
	done, end, zero := GP64(), size("gradient", 2), t.vector()
	at := func(slice string) Mem { return Mem{Base: base(slice), Index: done, Scale: 1} }
	weights, means, squares, gradient := at("weights"), at("means"), at("squares"), at("gradient")
	XORL(done.As32(), done.As32())
	VXORPS(zero, zero, zero)

	Label("vector")
	g, mean, square, term := t.vector(), t.vector(), t.vector(), t.vector()
	VADDPS(gradient, floor, g)
	VMOVUPS(zero, gradient)
	VMULPS(means, beta1, mean)
	VMULPS(g, rest1, term)
	VADDPS(term, mean, mean)
	VMOVUPS(mean, means)
	VMULPS(squares, beta2, square)
	VMULPS(g, g, term)
	VMULPS(term, rest2, term)
	VADDPS(term, square, square)
	VMOVUPS(square, squares)
	VSQRTPS(square, square)
	VADDPS(epsilon, square, square)
	VMULPS(rate, mean, mean)
	VDIVPS(square, mean, mean)
	VMULPS(weights, keep, term)
	VSUBPS(mean, term, term)
	VMOVUPS(term, weights)
	ADDQ(U32(t.bytes), done)
	CMPQ(done, end)
	JB(LabelRef("vector"))
	leave()
}
