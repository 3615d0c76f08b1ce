package main

import (
	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// These kernels take lists of moves, which are too short to gain from AVX-512.

// eachVector emits a loop over the logits, which fill at least one vector and leave none over.
func eachVector(body func(logits Mem)) {
	const vectorBytes = 32
	logits, left := base("logits"), size("logits", 2)
	Label("vector")
	body(Mem{Base: logits})
	ADDQ(Imm(vectorBytes), logits)
	SUBQ(Imm(vectorBytes), left)
	JNZ(LabelRef("vector"))
}

func broadcastParameter(name string) reg.VecVirtual {
	vector := YMM()
	VBROADCASTSS(Load(Param(name), XMM()), vector)
	return vector
}

func highestLogit() {
	TEXT("highestAVX2", NOSPLIT, "func(logits []float32, least float32) (highest float32)")
	highest, other := broadcastParameter("least"), YMM()
	eachVector(func(logits Mem) {
		VMOVUPS(logits, other)
		VMAXPS(highest, other, highest) // in this order, which passes over a NaN
	})
	VEXTRACTF128(Imm(1), highest, other.AsX())
	VMAXPS(highest.AsX(), other.AsX(), highest.AsX())
	VMOVHLPS(highest.AsX(), highest.AsX(), other.AsX())
	VMAXPS(highest.AsX(), other.AsX(), highest.AsX())
	VMOVSHDUP(highest.AsX(), other.AsX())
	VMAXSS(highest.AsX(), other.AsX(), highest.AsX())
	VZEROUPPER()
	Store(highest.AsX(), ReturnIndex(0))
	RET()
}

func exps() {
	const mantissaBits = 23
	TEXT("expsAVX2", NOSPLIT, "func(logits []float32, highest float32, constants *[7]float32)")
	var c [7]reg.VecVirtual
	highest, constants := broadcastParameter("highest"), Load(Param("constants"), GP64())
	for i := range c {
		c[i] = YMM()
		VBROADCASTSS(Mem{Base: constants, Disp: 4 * i}, c[i])
	}
	negligible, log2E, bias, cubic, lowerTerms := c[0], c[1], c[2], c[3], c[4:]
	eachVector(func(logits Mem) {
		const greater = 0x1e
		x, kept, whole, series := YMM(), YMM(), YMM(), YMM()
		VMOVUPS(logits, x)
		VSUBPS(highest, x, x)
		VCMPPS(Imm(greater), negligible, x, kept)
		VANDPS(kept, x, x) // so that no lane meets a subnormal number
		VMULPS(log2E, x, x)
		VADDPS(bias, x, x)
		VCVTTPS2DQ(x, whole)
		VCVTDQ2PS(whole, series)
		VSUBPS(series, x, x)
		VMOVAPS(cubic, series)
		for _, coefficient := range lowerTerms {
			VMULPS(x, series, series)
			VADDPS(coefficient, series, series)
		}
		VPSLLD(Imm(mantissaBits), whole, whole)
		VMULPS(whole, series, series)
		VANDPS(kept, series, series)
		VMOVUPS(series, logits)
	})
	leave()
}
