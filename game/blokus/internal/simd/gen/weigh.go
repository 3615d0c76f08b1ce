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

// storePlanes is board.Board.Influence for both sides. It returns their planes,
// on the stack.
func storePlanes() Mem {
	b, out := parameter("b"), AllocLocal(2*board.PlaneCount*planeBytes)
	all := constant("all", bytesOf(planeBytes, func(i int) int {
		if row := i / 2; row < 1 || row > board.Size {
			return 0
		}
		return (1<<board.Size - 1) << 1 >> (8 * (i % 2))
	}))
	for side := range 2 {
		own, other := at(b, side<<sideShift), at(b, (1-side)<<sideShift)
		open := without(all, load(other.Offset(sideTiles)))
		anchors := load(own.Offset(sideAnchors))

		east1, west1 := and(east(anchors), open), and(west(anchors), open)
		east2, west2 := and(east(east1), open), and(west(west1), open)
		p := planes{
			board.Offset00: anchors,
			board.Offset10: or(east1, west1),
			board.Offset20: or(east2, west2),
			board.Offset30: or(east(east2), west(west2)),
		}
		p.spread(anchors, open, north)
		p.spread(anchors, open, south)

		free := load(own.Offset(sideFree))
		p[board.Score] = load(own.Offset(sideTiles))
		p[board.Dead] = without(open, or(free, p[board.Score]))
		for i, plane := range p {
			if i >= board.Offset10 && i <= board.Offset30 {
				plane = and(plane, free)
			}
			VMOVDQU(plane, out.Offset((side*board.PlaneCount+i)*planeBytes))
		}
	}
	return out
}

type planes [board.PlaneCount]reg.VecVirtual

func (p *planes) spread(anchors, open reg.VecVirtual, step func(reg.VecVirtual) reg.VecVirtual) {
	open2 := and(step(open), open)
	step1 := and(step(anchors), open)
	step2 := and(step(step1), open)
	toEast, toWest := and(east(step1), open2), and(west(step1), open2)

	p.add(board.Offset10, step1)
	p.add(board.Offset11, or(toEast, toWest))
	p.add(board.Offset20, step2)
	p.add(board.Offset21, and(or(east(toEast), west(toWest)), open2))
	p.add(board.Offset21, and(beside(step2), and(step(open2), open)))
	p.add(board.Offset30, step(step2))
}

func (p *planes) add(plane int, cells reg.VecVirtual) {
	if p[plane] != nil {
		cells = or(p[plane], cells)
	}
	p[plane] = cells
}
