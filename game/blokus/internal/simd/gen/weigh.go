package main

import (
	"math/bits"
	"unsafe"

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
	planes := storePlanes(load)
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
	Store(sumOf(halves), Return("sum"))
	leave()
}

// weighAVX2 is board.Board.Weigh. With the second side's planes turned half round, a cell's
// weight counts -1, 0 or 1 times. One more than that fits in two bits, and is multiplied column by column.
func weighAVX2() {
	function("weighAVX2", weighSignature)
	plane, weights, left := GP64(), parameter("weights"), GP32()
	LEAQ(storePlanes(turned), plane)
	total := GP32()
	MOVL(at(weights, int(unsafe.Offsetof(board.Weights{}.Total))), total)
	ADDQ(U32(unsafe.Offsetof(board.Weights{}.ByColumn)), weights)
	evenBits, twoBits := load(vector("evenBits", 0x55)), load(vector("twoBits", 3, 0))
	var lows, highs [2]reg.VecVirtual
	for i := range lows {
		lows[i], highs[i] = binary256(VPXOR, twoBits, twoBits), binary256(VPXOR, twoBits, twoBits)
	}
	MOVL(U32(board.PlaneCount), left)
	Label("plane")
	first, second := load(at(plane, 0)), load(at(plane, board.PlaneCount*planeBytes))
	var fields [2]reg.VecVirtual
	for odd := range fields {
		fields[odd] = apply(VPADDW, and(evenBits, first), without(evenBits, second))
		first, second = west(first), west(second)
	}
	for column := 1; column <= board.Size; column++ {
		odd, halves := column%2, at(weights, (column-1)*2*planeBytes)
		times := and(twoBits, apply(VPSRLW, Imm(uint64(column-odd)), fields[odd]))
		VPADDD(apply(VPMADDWD, halves, times), lows[odd], lows[odd])
		VPADDD(apply(VPMADDWD, halves.Offset(planeBytes), times), highs[odd], highs[odd])
	}
	ADDQ(Imm(planeBytes), plane)
	ADDQ(U32(board.Size*2*planeBytes), weights)
	DECL(left)
	JNZ(LabelRef("plane"))
	sum := sumOf(apply(VPADDD, apply(VPADDD, lows[0], lows[1]), apply(VPSLLD, Imm(16), apply(VPADDD, highs[0], highs[1]))))
	SUBL(total, sum)
	Store(sum, Return("sum"))
	leave()
}

func apply(instruction func(...Op), a Op, b reg.VecVirtual) reg.VecVirtual {
	y := YMM()
	instruction(a, b, y)
	return y
}

// turned loads some cells turned half round, which reverses their bits.
func turned(from Mem) reg.VecVirtual {
	const swapHalves = 0x4e
	reversed := func(name string, shift int) reg.VecVirtual {
		return load(constant(name, bytesOf(planeBytes, func(i int) int { return int(bits.Reverse8(uint8(i%16))) >> shift })))
	}
	cells, nibbles := load(from), vector("nibbles", 0x0f)
	cells = or(apply(VPSHUFB, and(nibbles, cells), reversed("reversedLow", 0)),
		apply(VPSHUFB, and(nibbles, apply(VPSRLW, Imm(4), cells)), reversed("reversedHigh", 4)))
	return apply(VPERMQ, Imm(swapHalves), apply(VPSHUFB, constant("backwards", bytesOf(planeBytes, func(i int) int { return 15 - i%16 })), cells))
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

// sumOf returns that of eight elements.
func sumOf(elements reg.VecVirtual) reg.GPVirtual {
	const swapHalves, swapNeighbours = 0x4e, 0xb1
	sum, other, result := XMM(), XMM(), GP32()
	VEXTRACTI128(Imm(1), elements, other)
	VPADDD(elements.AsX(), other, sum)
	for _, order := range []U8{swapHalves, swapNeighbours} {
		VPSHUFD(order, sum, other)
		VPADDD(other, sum, sum)
	}
	VMOVD(sum, result)
	return result
}

// storePlanes is board.Board.Influence for both sides. It returns their planes,
// on the stack. The second side sees the board as loadSecond loads it.
func storePlanes(loadSecond func(Mem) reg.VecVirtual) Mem {
	b, out := parameter("b"), AllocLocal(2*board.PlaneCount*planeBytes)
	all := constant("all", bytesOf(planeBytes, func(i int) int {
		if row := i / 2; row < 1 || row > board.Size {
			return 0
		}
		return (1<<board.Size - 1) << 1 >> (8 * (i % 2))
	}))
	for side, load := range []func(Mem) reg.VecVirtual{load, loadSecond} {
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
