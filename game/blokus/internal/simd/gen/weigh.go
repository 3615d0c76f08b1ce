package main

import (
	"encoding/binary"
	"fmt"

	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"

	"github.com/evallab/evallab/game/blokus/internal/board"
)

const (
	weighSignature = "func(b *byte, weights *byte) (sum int32)"
	planeBytes     = 32
	rowWeightBytes = 4 * board.Stride
)

// weighAVX512 is board.Board.Weigh. Each row of a plane masks one addition.
func weighAVX512() {
	function("weighAVX512", weighSignature)
	planes := storePlanes()
	sums := []reg.VecVirtual{ZMM(), ZMM(), ZMM(), ZMM()}
	for _, sum := range sums {
		VPXORD(sum, sum, sum)
	}
	eachPlane(planes, func(plane, weights reg.Register) {
		for row := 1; row <= board.Size; row++ {
			cells, sum := K(), sums[row%len(sums)]
			KMOVW(at(plane, 2*row), cells)
			VPADDD(at(weights, row*rowWeightBytes), sum, cells, sum)
		}
	})
	for _, sum := range sums[1:] {
		VPADDD(sum, sums[0], sums[0])
	}
	halves := YMM()
	VEXTRACTI64X4(Imm(1), sums[0], halves)
	VPADDD(sums[0].AsY(), halves, halves)
	returnSum(halves)
}

// weighAVX2 is board.Board.Weigh. Shifting each cell's bit into the sign of an
// element masks the loading of half a row's weights.
func weighAVX2() {
	function("weighAVX2", weighSignature)
	planes := storePlanes()
	var shifts, sums [4]reg.VecVirtual
	for quarter := range shifts {
		var toSign []byte
		for cell := range 8 {
			toSign = binary.LittleEndian.AppendUint32(toSign, uint32(31-8*quarter-cell))
		}
		shifts[quarter], sums[quarter] = load(constant(fmt.Sprint("toSign", quarter), toSign)), YMM()
		VPXOR(sums[quarter], sums[quarter], sums[quarter])
	}
	eachPlane(planes, func(plane, weights reg.Register) {
		for row := 1; row <= board.Size; row += 2 {
			twoRows := YMM()
			VPBROADCASTD(at(plane, 2*row), twoRows)
			for quarter, sum := range sums {
				present := YMM()
				VPSLLVD(shifts[quarter], twoRows, present)
				VPMASKMOVD(at(weights, row*rowWeightBytes+32*quarter), present, present)
				VPADDD(present, sum, sum)
			}
		}
	})
	for _, sum := range sums[1:] {
		VPADDD(sum, sums[0], sums[0])
	}
	returnSum(sums[0])
}

// eachPlane emits a loop over both sides' planes and their weights.
func eachPlane(planes Mem, body func(plane, weights reg.Register)) {
	plane, weights, left := GP64(), parameter("weights"), GP32()
	LEAQ(planes, plane)
	MOVL(U32(2*board.PlaneCount), left)
	Label("plane")
	body(plane, weights)
	ADDQ(Imm(planeBytes), plane)
	ADDQ(U32(board.Stride*rowWeightBytes), weights)
	DECL(left)
	JNZ(LabelRef("plane"))
}

// returnSum returns the sum of eight elements.
func returnSum(elements reg.VecVirtual) {
	const swapHalves, swapNeighbours = 0x4e, 0xb1
	sum, other, result := XMM(), XMM(), GP32()
	VEXTRACTI128(Imm(1), elements, other)
	VPADDD(elements.AsX(), other, sum)
	for _, order := range []U8{swapHalves, swapNeighbours} {
		VPSHUFD(order, sum, other)
		VPADDD(other, sum, sum)
	}
	VMOVD(sum, result)
	Store(result, Return("sum"))
	leave()
}
