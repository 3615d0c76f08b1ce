package main

import (
	"encoding/binary"
	"slices"

	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// function starts a kernel. The prototypes are declared by hand in
// simd_amd64.go, and go vet checks that the two agree; to avo every pointer
// is alike.
func function(name, signature string) { TEXT(name, NOSPLIT, signature) }

func parameter(name string) reg.Register { return Load(Param(name), GP64()) }

func at(base reg.Register, offset int) Mem { return Mem{Base: base, Disp: offset} }

func indexed(base reg.Register, offset int, index reg.Register, scale uint8) Mem {
	return Mem{Base: base, Disp: offset, Index: index, Scale: scale}
}

// eachLane emits a loop over the live lanes, of which there is at least one.
// body gets the lane and its mover's side, and may jump to the label "next".
func eachLane(body func(lane, side reg.Register)) {
	lane, left := parameter("batch"), parameter("live")
	Label("lane")
	side := GP64()
	MOVBQZX(at(lane, laneMover), side)
	SHLQ(Imm(sideShift), side)
	ADDQ(lane, side)
	body(lane, side)
	Label("next")
	ADDQ(U32(laneSize), lane)
	DECQ(left)
	JNZ(LabelRef("lane"))
}

func leave() {
	VZEROUPPER()
	RET()
}

var constants = map[string]Mem{}

// constant returns read-only data, whose length is a multiple of 8.
func constant(name string, data []byte) Mem {
	if _, defined := constants[name]; !defined {
		constants[name] = GLOBL(name, RODATA|NOPTR)
		for i := 0; i < len(data); i += 8 {
			DATA(i, U64(binary.LittleEndian.Uint64(data[i:])))
		}
	}
	return constants[name]
}

// bytesOf returns n bytes given by their index.
func bytesOf(n int, value func(i int) int) []byte {
	data := make([]byte, n)
	for i := range data {
		data[i] = byte(value(i))
	}
	return data
}

// vector returns 64 constant bytes, made of a repeated pattern.
func vector(name string, pattern ...byte) Mem {
	return constant(name, slices.Repeat(pattern, 64/len(pattern)))
}

// zmm loads such a vector into a new register.
func zmm(name string, pattern ...byte) reg.VecVirtual {
	z := ZMM()
	VMOVDQU64(vector(name, pattern...), z)
	return z
}

// and3 is the truth table with which VPTERNLOG ANDs its three operands.
const and3 = 0x80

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
