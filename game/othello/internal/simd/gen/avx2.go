package main

import (
	"math"

	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
)

type avx2 struct{}

func (avx2) bytes() int     { return 32 }
func (avx2) vector() vector { return YMM() }

func (avx2) load(from Mem) vector {
	x := YMM()
	VMOVDQU(from, x)
	return x
}

func (avx2) store(x vector, to Mem) { VMOVDQU(x, to) }

func (avx2) logic(instruction func(y, x, result Op), x vector, y Op) vector {
	result := YMM()
	instruction(y, x, result)
	return result
}

func (v avx2) and(x vector, y Op) vector     { return v.logic(VPAND, x, y) }
func (v avx2) without(x vector, y Op) vector { return v.logic(VPANDN, x, y) }
func (v avx2) xor(x vector, y Op) vector     { return v.logic(VPXOR, x, y) }
func (avx2) orInto(sum, x vector)            { VPOR(x, sum, sum) }
func (v avx2) orBothInto(sum, x, y vector)   { v.orInto(sum, v.and(x, y)) }
func (avx2) test(x vector)                   { VPTEST(x, x) }

// choose goes lane by lane, since AVX2 cannot count bits. Square holds the random
// bits until then.
func (v avx2) choose(lanes Mem) {
	v.store(draw(v, lanes), lanes.Offset(squareAt))
	one := GP64()
	MOVL(U32(1), one.As32())
	for lane := 0; lane < v.bytes(); lane += 8 {
		moves, count, choice := GP64(), GP64(), GP64()
		MOVQ(lanes.Offset(movesAt+lane), moves)
		MOVL(lanes.Offset(squareAt+lane), choice.As32())
		POPCNTQ(moves, count)
		IMULQ(count, choice)
		SHRQ(Imm(32), choice)
		SHLXQ(choice, one, choice)
		PDEPQ(moves, choice, choice)
		TZCNTQ(choice, choice)
		MOVQ(choice, lanes.Offset(squareAt+lane))
	}
}

func (v avx2) flipUp(flips, ray, stops vector) {
	v.orBothInto(flips, ray, v.without(stops, apply(v, VPADDQ, stops, splat(math.MaxUint64))))
}

func (v avx2) flipDown(flips, ray, stops vector, step int) {
	for _, by := range []int{step, 2 * step, 4 * step} {
		v.orInto(stops, shift(v, stops, -by))
	}
	v.orInto(flips, v.without(stops, ray))
}
