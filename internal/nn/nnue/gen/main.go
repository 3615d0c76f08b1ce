// Command gen writes the kernels of an NNUE for AVX2 and AVX-512. Run it with make generate.
package main

import (
	"fmt"

	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"

	"github.com/evallab/evallab/internal/nn/nnue/gen/layout"
)

// target is an instruction set.
type target struct {
	name   string
	bytes  int
	vector func() reg.VecVirtual
}

var avx2, avx512 = target{"AVX2", 32, YMM}, target{"AVX512", 64, ZMM}

// The prototypes are declared by hand, and go vet checks that the two agree.
func main() {
	for _, t := range []target{avx2, avx512} {
		t.update()
		t.forward()
	}
	gate()
	round()
	Generate()
}

func pointer(name string) Mem { return Mem{Base: Load(Param(name), GP64())} }

func (t target) zero() reg.VecVirtual {
	x := t.vector()
	VXORPS(x.AsX(), x.AsX(), x.AsX())
	return x
}

func (t target) fill(bits uint32) reg.VecVirtual {
	x, word := t.vector(), GP32()
	MOVL(U32(bits), word)
	VMOVD(word, x.AsX())
	VPBROADCASTD(x.AsX(), x)
	return x
}

func (t target) load(from Mem, bytes int) (vectors []reg.VecVirtual) {
	for at := 0; at < bytes; at += t.bytes {
		x := t.vector()
		VMOVUPS(from.Offset(at), x)
		vectors = append(vectors, x)
	}
	return vectors
}

// update holds a whole row in 8 or 16 registers.
func (t target) update() {
	TEXT("update"+t.name, NOSPLIT, "func(to, from, rows *byte, added, removed []uint16)")
	sums, rows := t.load(pointer("from"), layout.RowBytes), pointer("rows").Base
	for i, list := range []string{"added", "removed"} {
		features, left, row := Load(Param(list).Base(), GP64()), Load(Param(list).Len(), GP64()), GP64()
		TESTQ(left, left)
		JZ(LabelRef(list + "Done"))
		Label(list + "Next")
		MOVWLZX(Mem{Base: features}, row.As32())
		SHLQ(Imm(layout.RowShift), row)
		ADDQ(rows, row)
		for k, sum := range sums {
			[]func(...Op){VPADDW, VPSUBW}[i](Mem{Base: row, Disp: k * t.bytes}, sum, sum)
		}
		ADDQ(Imm(2), features)
		DECQ(left)
		JNZ(LabelRef(list + "Next"))
		Label(list + "Done")
	}
	to := pointer("to")
	for k, sum := range sums {
		VMOVUPS(sum, to.Offset(k*t.bytes))
	}
	VZEROUPPER()
	RET()
}

func (t target) forward() {
	TEXT("forward"+t.name, NOSPLIT, "func(d, mover, other, a *byte) (sum int32)")
	d, a, zero, ones := pointer("d"), pointer("a"), t.zero(), t.fill(0x0001_0001)
	t.clip(a, pointer("mover"), zero)
	t.clip(a.Offset(layout.Width), pointer("other"), zero)
	t.narrow(a.Offset(layout.FirstUnits), t.layer(d.Offset(layout.FirstWeights), d.Offset(layout.FirstBiases), a, layout.Inputs, ones), zero)
	units := t.narrow(a.Offset(layout.SecondUnits), t.layer(d.Offset(layout.SecondWeights), d.Offset(layout.SecondBiases), a.Offset(layout.FirstUnits), layout.Hidden, ones), zero)

	Comment("The output: multiply, and fold the lanes in halves.")
	upper, result := XMM(), GP32()
	VPMADDUBSW(d.Offset(layout.OutputWeights), units, units)
	VPMADDWD(ones.AsY(), units, units)
	if t.bytes == avx512.bytes { // whose upper 16 registers the other instruction cannot name
		VEXTRACTI32X4(Imm(1), units, upper)
	} else {
		VEXTRACTI128(Imm(1), units, upper)
	}
	VPADDD(upper, units.AsX(), units.AsX())
	for _, order := range []uint64{0b01_00_11_10, 0b10_11_00_01} {
		VPSHUFD(Imm(order), units.AsX(), upper)
		VPADDD(upper, units.AsX(), units.AsX())
	}
	VMOVD(units.AsX(), result)
	ADDL(d.Offset(layout.OutputBias), result)
	Store(result, ReturnIndex(0))
	VZEROUPPER()
	RET()
}

// inOrder undoes the way in which AVX2 packs each half of a vector by itself.
const inOrder = 0b11_01_10_00

// clip turns an accumulator into bytes.
func (t target) clip(to, from Mem, zero reg.VecVirtual) {
	for at := 0; at < layout.Width; at += 32 {
		x := t.load(from.Offset(2*at), t.bytes)[0]
		if t.bytes == avx512.bytes {
			VPMOVSWB(x, x.AsY())
		} else {
			VPACKSSWB(from.Offset(2*at+32), x, x)
			VPERMQ(Imm(inOrder), x, x)
		}
		VPMAXSB(zero.AsY(), x.AsY(), x.AsY())
		VMOVUPS(x.AsY(), to.Offset(at))
	}
}

// layer returns the sums of a dense layer's units.
func (t target) layer(weights, biases, in Mem, count int, ones reg.VecVirtual) []reg.VecVirtual {
	const unrolled = 8
	// AVX-512 adds as it multiplies, so it needs several sums to hide the latency.
	sums := [][]reg.VecVirtual{t.load(biases, layout.QuadsBytes)}
	for t.bytes == avx512.bytes && len(sums) < 4 {
		sums = append(sums, []reg.VecVirtual{t.zero(), t.zero()})
	}
	w, x, end, again := GP64(), GP64(), GP64(), fmt.Sprint("layer", count)
	LEAQ(weights, w)
	LEAQ(in, x)
	LEAQ(in.Offset(count), end)
	Label(again)
	for k := range unrolled {
		quad := t.vector()
		VPBROADCASTD(Mem{Base: x, Disp: 4 * k}, quad)
		for i, sum := range sums[k%len(sums)] {
			t.multiplyAdd(sum, quad, Mem{Base: w, Disp: k*layout.QuadsBytes + i*t.bytes}, ones)
		}
	}
	ADDQ(U32(unrolled*layout.QuadsBytes), w)
	ADDQ(Imm(4*unrolled), x)
	CMPQ(x, end)
	JB(LabelRef(again))
	for half := len(sums) / 2; half > 0; half /= 2 {
		for k := range half {
			for i, sum := range sums[k] {
				VPADDD(sums[half+k][i], sum, sum)
			}
		}
	}
	return sums[0]
}

// multiplyAdd cannot saturate, since no activation is above 127.
func (t target) multiplyAdd(sum, quad reg.VecVirtual, weights Mem, ones reg.VecVirtual) {
	if t.bytes == avx512.bytes {
		VPDPBUSD(weights, quad, sum)
		return
	}
	product := t.vector()
	VPMADDUBSW(weights, quad, product)
	VPMADDWD(ones, product, product)
	VPADDD(product, sum, sum)
}

// narrow stores the activations of some sums, and returns them.
func (t target) narrow(to Mem, sums []reg.VecVirtual, zero reg.VecVirtual) reg.VecVirtual {
	for _, sum := range sums {
		VPSRAD(Imm(layout.WeightShift), sum, sum)
	}
	units := YMM()
	if t.bytes == avx512.bytes {
		upper := XMM()
		VPMOVSDB(sums[0], units.AsX())
		VPMOVSDB(sums[1], upper)
		VINSERTI32X4(Imm(1), upper, units, units)
	} else {
		for _, i := range []int{0, 2} {
			VPACKSSDW(sums[i+1], sums[i], sums[i])
			VPERMQ(Imm(inOrder), sums[i], sums[i])
		}
		VPACKSSWB(sums[2], sums[0], units)
		VPERMQ(Imm(inOrder), units, units)
	}
	VPMAXSB(zero.AsY(), units, units)
	VMOVUPS(units, to)
	return units
}
