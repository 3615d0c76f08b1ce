package main

import (
	"fmt"
	"strings"

	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

type (
	x86Register = reg.GPVirtual
	// x86Vector is a register, or memory that an instruction may read as it goes.
	x86Vector = Op
)

// x86 is the machine of AVX2, or if wide of AVX-512.
type x86 struct {
	wide      bool
	labels    int
	constants map[uint32]Mem
}

var _ machine[x86Register, x86Vector] = (*x86)(nil)

// The prototypes are declared by hand in Go, and go vet checks that the two agree.
func (x *x86) function(name string, parameters []string, body func()) {
	var declared []string
	for _, p := range parameters {
		if slice, ok := strings.CutSuffix(p, "[]"); ok {
			declared = append(declared, slice+" []byte")
		} else if pointer, ok := strings.CutPrefix(p, "*"); ok {
			declared = append(declared, pointer+" *byte")
		} else {
			declared = append(declared, p+" int")
		}
	}
	if x.wide {
		name = strings.Replace(name, "Vector", "AVX512", 1)
	}
	TEXT(name, NOSPLIT, "func("+strings.Join(declared, ", ")+")")
	body()
	VZEROUPPER()
	RET()
}

func newRegister(set func(r x86Register)) x86Register {
	r := GP64()
	set(r)
	return r
}

func (*x86) word(name string) x86Register {
	return newRegister(func(r x86Register) { Load(Param(name), r) })
}

func (x *x86) pointer(name string) x86Register { return x.word(name) }

func (*x86) base(slice string) x86Register {
	return newRegister(func(r x86Register) { Load(Param(slice).Base(), r) })
}

func (*x86) length(slice string) x86Register {
	return newRegister(func(r x86Register) { Load(Param(slice).Len(), r) })
}

func (x *x86) repeat(count x86Register, body func()) {
	x.labels++
	again, done := fmt.Sprint("loop", x.labels), fmt.Sprint("done", x.labels)
	TESTQ(count, count)
	JZ(LabelRef(done))
	Label(again)
	body()
	DECQ(count)
	JNZ(LabelRef(again))
	Label(done)
}

func (*x86) constant(n int) x86Register { return newRegister(func(r x86Register) { MOVQ(U32(n), r) }) }

func (*x86) copyOf(a x86Register) x86Register { return newRegister(func(r x86Register) { MOVQ(a, r) }) }

func (*x86) plus(a, b x86Register) x86Register {
	return newRegister(func(r x86Register) { LEAQ(Mem{Base: a, Index: b, Scale: 1}, r) })
}

func (x *x86) minus(a, b x86Register) x86Register {
	r := x.copyOf(a)
	SUBQ(b, r)
	return r
}

// shifted and lowBit reuse their operand, which no kernel needs again.
func (*x86) shifted(r x86Register, left int) x86Register {
	if left < 0 {
		SHRQ(Imm(uint64(-left)), r)
	} else {
		SHLQ(Imm(uint64(left)), r)
	}
	return r
}

func (*x86) lowBit(r x86Register) x86Register {
	ANDQ(Imm(1), r)
	return r
}

func (*x86) loadUnsigned(from x86Register, offset, bytes int) x86Register {
	move := map[int]func(from, to Op){1: MOVBLZX, 2: MOVWLZX, 4: MOVL}[bytes]
	return newRegister(func(r x86Register) { move(Mem{Base: from, Disp: offset}, r.As32()) })
}

func (*x86) advance(r x86Register, bytes int) { ADDQ(U32(bytes), r) }

func (*x86) advanceBy(r, bytes x86Register) { ADDQ(bytes, r) }

func (x *x86) vector() reg.VecVirtual {
	if x.wide {
		return ZMM()
	}
	return YMM()
}

func (x *x86) vectorBytes() int { return int(x.vector().Size()) }

// groupShift gives eight sums, which hide the latency of each.
func (x *x86) groupShift() int { return x.vectorBytes() / 32 }

func (*x86) load(from x86Register, offset int) Op { return Mem{Base: from, Disp: offset} }

func (x *x86) hold(v Op) Op {
	if !IsMem(v) {
		return v
	}
	y := x.vector()
	VMOVUPS(v, y)
	return y
}

func (x *x86) store(to x86Register, offset int, v Op) {
	VMOVUPS(x.hold(v), Mem{Base: to, Disp: offset})
}

func (x *x86) fill(bits uint32) Op {
	if bits == 0 {
		y := x.vector()
		VXORPS(y, y, y)
		return y
	}
	if _, defined := x.constants[bits]; !defined {
		if x.constants == nil {
			x.constants = map[uint32]Mem{}
		}
		x.constants[bits] = GLOBL(fmt.Sprintf("all%08x", bits), RODATA|NOPTR)
		for offset := 0; offset < fixedBytes; offset += 4 {
			DATA(offset, U32(bits))
		}
	}
	return x.constants[bits]
}

func (x *x86) broadcast(from x86Register) Op {
	y := x.vector()
	VBROADCASTSS(Mem{Base: from}, y)
	return y
}

// commute emits an instruction whose operands may be swapped, since only its first can be in memory.
func (x *x86) commute(instruction func(...Op), a, b Op) Op {
	if IsMem(b) {
		a, b = b, a
	}
	y := x.vector()
	instruction(a, x.hold(b), y)
	return y
}

func (x *x86) add(a, b Op) Op      { return x.commute(VADDPS, a, b) }
func (x *x86) multiply(a, b Op) Op { return x.commute(VMULPS, a, b) }
func (*x86) accumulate(sum, v Op)  { VADDPS(v, sum, sum) }

func (x *x86) clamp(v, low, high Op) Op { return x.commute(VMINPS, high, x.commute(VMAXPS, low, v)) }

func (x *x86) keepBetween(v, at, low, high Op) Op {
	const less, greater = 0x11, 0x1e
	if x.wide {
		between, kept := K(), x.vector()
		VCMPPS(Imm(greater), low, at, between)
		VCMPPS(Imm(less), high, at, between, between)
		VMOVUPS_Z(v, between, kept)
		return kept
	}
	above, below := x.vector(), x.vector()
	VCMPPS(Imm(greater), low, at, above)
	VCMPPS(Imm(less), high, at, below)
	return x.commute(VANDPS, v, x.commute(VANDPS, above, below))
}

func (x *x86) addFixed(a, b Op) Op      { return x.commute(VPADDSW, a, b) }
func (x *x86) multiplyFixed(a, b Op) Op { return x.commute(VPMULHRSW, a, b) }
func (*x86) accumulateFixed(sum, v Op)  { VPADDSW(v, sum, sum) }

func (x *x86) clampFixed(v, low, high Op) Op {
	return x.commute(VPMINSW, high, x.commute(VPMAXSW, low, v))
}

// mix multiplies two input channels at a time.
func (x *x86) mix(filtered, weights x86Register, cells int) (products [][]Op) {
	vectors := 4 * channels / x.vectorBytes()
	sums := make([][]Op, cells)
	for pair := range channels / 2 {
		paired := make([]Op, vectors)
		for i := range paired {
			paired[i] = x.hold(x.load(weights, pairedField+(vectors*pair+i)*x.vectorBytes()))
		}
		for cell := range sums {
			inputs := x.vector()
			VPBROADCASTD(Mem{Base: filtered, Disp: cell*fixedBytes + 4*pair}, inputs)
			for i, w := range paired {
				if pair == 0 {
					sums[cell] = append(sums[cell], x.hold(x.fill(1<<7)))
				}
				if sum := sums[cell][i]; x.wide {
					VPDPWSSD(w, inputs, sum)
				} else {
					VPADDD(x.commute(VPMADDWD, inputs, w), sum, sum)
				}
			}
		}
	}
	for _, s := range sums {
		for _, sum := range s {
			VPSRAD(Imm(8), sum, sum)
		}
		packed := s[:vectors/2]
		for i, sum := range packed {
			VPACKSSDW(s[vectors/2+i], sum, sum)
		}
		products = append(products, packed)
	}
	return products
}

func (x *x86) score(to, cell, head x86Register) {
	var sums [scores]Op
	for offset := 0; offset < fixedBytes; offset += x.vectorBytes() {
		activations := x.hold(x.load(cell, offset))
		for i, sum := range sums {
			if sums[i] = x.commute(VPMADDWD, activations, x.load(head, i*fixedBytes+offset)); sum != nil {
				VPADDD(sum, sums[i], sums[i])
			}
		}
	}
	// Each step halves the lanes that a sum has, until it has one.
	merge := func(unpackLow, unpackHigh func(...Op), a, b Op) reg.VecVirtual {
		low, high := x.vector(), x.vector()
		unpackLow(b, a, low)
		unpackHigh(b, a, high)
		VPADDD(high, low, low)
		return low
	}
	all := merge(VPUNPCKLQDQ, VPUNPCKHQDQ, merge(VPUNPCKLDQ, VPUNPCKHDQ, sums[0], sums[1]), merge(VPUNPCKLDQ, VPUNPCKHDQ, sums[2], sums[3]))
	upper := YMM()
	if x.wide {
		VEXTRACTI64X4(Imm(1), all, upper)
		VPADDD(upper, all.AsY(), all.AsY())
	}
	VEXTRACTI128(Imm(1), all.AsY(), upper.AsX())
	total := XMM()
	VPADDD(upper.AsX(), all.AsX(), total)
	VPSRAD(Imm(10), total, total)
	VPACKSSDW(total, total, total)
	VMOVQ(total, Mem{Base: to})
}
