// Command gen writes the kernels of quantised models. Run it with make generate.
package main

import (
	"fmt"

	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"

	"github.com/evallab/evallab/internal/nn/quantised/gen/layout"
)

// target is an instruction set.
type target struct {
	name   string
	bytes  int
	vector func() reg.VecVirtual
}

func main() {
	for _, t := range []target{{"AVX2", 32, YMM}, {"AVX512", 64, ZMM}} {
		t.forward()
	}
	prefetch()
	Generate()
}

func prefetch() {
	TEXT("prefetch", NOSPLIT, "func(n *byte, offsets []int32)")
	rows := field(Load(Param("n"), GP64()), layout.RowsAt)
	eachOffset("prefetch", func(_ int, offset reg.Register) { PREFETCHT0(Mem{Base: rows, Index: offset, Scale: 2}) })
	RET()
}

// eachOffset emits a loop over the offsets, unrolled for k from 0.
func eachOffset(label string, body func(k int, offset reg.Register)) {
	offsets, left := Load(Param("offsets").Base(), GP64()), Load(Param("offsets").Len(), GP64())
	Label(label)
	for k := range layout.Multiple {
		offset := GP64()
		MOVL(Mem{Base: offsets, Disp: 4 * k}, offset.As32())
		body(k, offset)
	}
	ADDQ(Imm(4*layout.Multiple), offsets)
	SUBQ(Imm(layout.Multiple), left)
	JG(LabelRef(label))
}

func field(of reg.Register, at int) reg.GPVirtual {
	value := GP64()
	MOVQ(Mem{Base: of, Disp: at}, value)
	return value
}

func (t target) zero() reg.VecVirtual {
	x := t.vector()
	VPXOR(x.AsX(), x.AsX(), x.AsX())
	return x
}

func (t target) load(from reg.Register, bytes int) (vectors []reg.VecVirtual) {
	for at := 0; at < bytes; at += t.bytes {
		x := t.vector()
		VMOVUPS(Mem{Base: from, Disp: at}, x)
		vectors = append(vectors, x)
	}
	return vectors
}

func (t target) forward() {
	// The prototypes are declared by hand, and go vet checks that the two agree.
	TEXT("forward"+t.name, NOSPLIT, "func(n *byte, offsets []int32, scratch *byte) (sum int32)")
	network, units, zero := Load(Param("n"), GP64()), Load(Param("scratch"), GP64()), t.zero()
	t.firstLayer(network, units, zero)
	t.denseLayers(network, units, zero)
	t.output(network, units)
	VZEROUPPER()
	RET()
}

// firstLayer sums the rows in tiles of two blocks, and then of one.
func (t target) firstLayer(network, units reg.Register, zero reg.VecVirtual) {
	rows, biases, left, to := field(network, layout.RowsAt), field(network, layout.BiasesAt), field(network, layout.BiasesAt+layout.LengthAt), GP64()
	MOVQ(units, to)
	for _, tile := range []int{2 * layout.BlockBytes, layout.BlockBytes} {
		again, next, lookup := fmt.Sprint("tile", tile), fmt.Sprint("below", tile), fmt.Sprint("lookup", tile)
		Label(again)
		CMPQ(left, U32(tile/2))
		JB(LabelRef(next))
		// Two sums, so that an addition need not wait for the one before.
		sums := [2][]reg.VecVirtual{t.load(biases, tile)}
		for range sums[0] {
			sums[1] = append(sums[1], t.zero())
		}
		eachOffset(lookup, func(k int, offset reg.Register) {
			for i, sum := range sums[k%2] {
				VPADDW(Mem{Base: rows, Index: offset, Scale: 2, Disp: i * t.bytes}, sum, sum)
			}
		})
		for i, sum := range sums[0] {
			VPADDW(sums[1][i], sum, sum)
			VPMAXSW(zero, sum, sum)
			VMOVUPS(sum, Mem{Base: to, Disp: i * t.bytes})
		}
		for _, pointer := range []reg.Register{rows, biases, to} {
			ADDQ(U32(tile), pointer)
		}
		SUBQ(U32(tile/2), left)
		JMP(LabelRef(again))
		Label(next)
	}
}

// denseLayers leaves units at the last layer's. The two halves of the scratch take turns.
func (t target) denseLayers(network, units reg.Register, zero reg.VecVirtual) {
	layer, layers, inputs, spare := field(network, layout.LayersAt), field(network, layout.LayersAt+layout.LengthAt), field(network, layout.BiasesAt+layout.LengthAt), GP64()
	LEAQ(Mem{Base: units, Disp: layout.ScratchBytes}, spare)
	Label("layer")
	DECQ(layers)
	JL(LabelRef("output"))
	weights, biases, done := field(layer, layout.WeightsAt), field(layer, layout.DenseBiasesAt), GP64()
	XORL(done.As32(), done.As32())
	Label("block")
	t.denseBlock(weights, biases, units, inputs, Mem{Base: spare, Index: done, Scale: 2}, zero)
	ADDQ(U32(2*layout.BlockBytes), biases)
	ADDQ(Imm(layout.BlockBytes/2), done)
	CMPQ(done, Mem{Base: layer, Disp: layout.DenseBiasesAt + layout.LengthAt})
	JB(LabelRef("block"))
	MOVQ(done, inputs)
	XCHGQ(units, spare)
	ADDQ(Imm(layout.DenseBytes), layer)
	JMP(LabelRef("layer"))
	Label("output")
}

// denseBlock computes 32 units, and moves weights on to the next block's.
func (t target) denseBlock(weights, biases, units, inputs reg.Register, to Mem, zero reg.VecVirtual) {
	const pairs, pairBytes = 8, 2 * layout.BlockBytes
	sums, read := [2][]reg.VecVirtual{t.load(biases, pairBytes)}, GP64()
	for range sums[0] {
		sums[1] = append(sums[1], t.zero())
	}
	XORL(read.As32(), read.As32())
	Label("pairs")
	for k := range pairs {
		pair := t.vector()
		VPBROADCASTD(Mem{Base: units, Index: read, Scale: 2, Disp: 4 * k}, pair)
		for i, sum := range sums[k%2] {
			product := t.vector()
			VPMADDWD(Mem{Base: weights, Disp: k*pairBytes + i*t.bytes}, pair, product)
			VPADDD(product, sum, sum)
		}
	}
	ADDQ(U32(pairs*pairBytes), weights)
	ADDQ(Imm(2*pairs), read)
	CMPQ(read, inputs)
	JB(LabelRef("pairs"))
	for i, sum := range sums[0] {
		VPADDD(sums[1][i], sum, sum)
		VPSRAD(Imm(layout.DenseShift), sum, sum)
	}
	for i := 0; i < len(sums[0]); i += 2 {
		VPMAXSW(zero, t.narrow(sums[0][i], sums[0][i+1]), sums[0][i])
		VMOVUPS(sums[0][i], to.Offset(i/2*t.bytes))
	}
}

// narrow saturates two vectors to 16 bits, in order.
func (t target) narrow(low, high reg.VecVirtual) reg.VecVirtual {
	if t.bytes == 32 {
		VPACKSSDW(high, low, low)
		VPERMQ(Imm(0b11_01_10_00), low, low)
		return low
	}
	VPMOVSDW(low, low.AsY())
	VPMOVSDW(high, high.AsY())
	VINSERTI64X4(Imm(1), high.AsY(), low, low)
	return low
}

func (t target) output(network, units reg.Register) {
	outputs, left, sum := field(network, layout.OutputsAt), field(network, layout.OutputsAt+layout.LengthAt), t.zero()
	Label("products")
	for i, x := range t.load(units, layout.BlockBytes) {
		VPMADDWD(Mem{Base: outputs, Disp: i * t.bytes}, x, x)
		VPADDD(x, sum, sum)
	}
	ADDQ(Imm(layout.BlockBytes), units)
	ADDQ(Imm(layout.BlockBytes), outputs)
	SUBQ(Imm(layout.BlockBytes/2), left)
	JG(LabelRef("products"))

	Comment("Fold the lanes in halves.")
	upper, result := YMM(), GP32()
	if t.bytes == 64 {
		VEXTRACTI64X4(Imm(1), sum, upper)
		VPADDD(upper, sum.AsY(), sum.AsY())
	}
	VEXTRACTI128(Imm(1), sum.AsY(), upper.AsX())
	VPADDD(upper.AsX(), sum.AsX(), sum.AsX())
	for _, order := range []uint64{0b01_00_11_10, 0b10_11_00_01} {
		VPSHUFD(Imm(order), sum.AsX(), upper.AsX())
		VPADDD(upper.AsX(), sum.AsX(), sum.AsX())
	}
	VMOVD(sum.AsX(), result)
	Store(result, ReturnIndex(0))
}
