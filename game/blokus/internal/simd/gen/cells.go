package main

import (
	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// These emit the operations of board.Cells, each into a new AVX2 register.

func load(from Mem) reg.VecVirtual {
	y := YMM()
	VMOVDQU(from, y)
	return y
}

func binary256(instruction func(a, b, out Op), a, b Op) reg.VecVirtual {
	y := YMM()
	instruction(a, b, y)
	return y
}

func and(a Op, b reg.VecVirtual) reg.VecVirtual     { return binary256(VPAND, a, b) }
func or(a Op, b reg.VecVirtual) reg.VecVirtual      { return binary256(VPOR, a, b) }
func without(a Op, b reg.VecVirtual) reg.VecVirtual { return binary256(VPANDN, a, b) }

func east(a reg.VecVirtual) reg.VecVirtual {
	y := YMM()
	VPADDW(a, a, y)
	return y
}

func west(a reg.VecVirtual) reg.VecVirtual {
	y := YMM()
	VPSRLW(Imm(1), a, y)
	return y
}

func beside(a reg.VecVirtual) reg.VecVirtual { return or(east(a), west(a)) }

func north(a reg.VecVirtual) reg.VecVirtual {
	const zeroThenLow = 0x08
	y := YMM()
	VPERM2I128(U8(zeroThenLow), a, a, y)
	VPALIGNR(Imm(14), y, a, y)
	return y
}

func south(a reg.VecVirtual) reg.VecVirtual {
	const highThenZero = 0x81
	y := YMM()
	VPERM2I128(U8(highThenZero), a, a, y)
	VPALIGNR(Imm(2), a, y, y)
	return y
}
