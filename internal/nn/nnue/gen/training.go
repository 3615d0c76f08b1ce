package main

import (
	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"

	"github.com/evallab/evallab/internal/nn/nnue/gen/layout"
)

// inSteps emits a loop in which a counter goes from 0 up to a bound.
func inSteps(step, bound int, body func(at func(m Mem, scale uint8) Mem)) {
	i := GP64()
	XORL(i.As32(), i.As32())
	Label("next")
	body(func(m Mem, scale uint8) Mem { return m.Idx(i, scale) })
	ADDQ(Imm(uint64(step)), i)
	CMPQ(i, U32(bound))
	JB(LabelRef("next"))
	VZEROUPPER()
	RET()
}

func gate() {
	TEXT("gateAVX2", NOSPLIT, "func(gradient, inputs, activations *byte)")
	gradient, floats, activations := pointer("gradient"), pointer("inputs"), pointer("activations")
	zero, highest := avx2.zero(), avx2.fill(layout.One)
	inSteps(8, layout.Inputs, func(at func(Mem, uint8) Mem) {
		x, low, high := YMM(), YMM(), YMM()
		VPMOVZXBD(at(activations, 1), x)
		VPCMPEQD(zero, x, low)
		VPCMPEQD(highest, x, high)
		VPOR(high, low, low)
		VPANDN(at(gradient, 4), low, low)
		VMOVUPS(low, at(gradient, 4))
		VCVTDQ2PS(x, x)
		VMOVUPS(x, at(floats, 4))
	})
}

func round() {
	TEXT("roundAVX2", NOSPLIT, "func(to, from *byte)")
	to, from := pointer("to"), pointer("from")
	inSteps(16, layout.Width, func(at func(Mem, uint8) Mem) {
		low, high := YMM(), YMM()
		VCVTPS2DQ(at(from, 4), low)
		VCVTPS2DQ(at(from, 4).Offset(32), high)
		VPACKSSDW(high, low, low)
		VPERMQ(Imm(inOrder), low, low)
		VMOVUPS(low, at(to, 2))
	})
}
