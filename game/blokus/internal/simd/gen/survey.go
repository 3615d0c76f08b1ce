package main

import (
	"unsafe"

	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"

	"github.com/evallab/evallab/game/blokus/internal/board"
	"github.com/evallab/evallab/game/blokus/internal/layout"
)

var (
	aSurvey  board.Survey
	aShelter board.Shelter
	aColumn  layout.Column

	// This fails to compile if the layout drifts from what the kernel assumes.
	_ [1 << columnShift]byte = [unsafe.Sizeof(aColumn)]byte{}
)

// These are log2 of the sizes of the tables' entries.
const columnShift, rowsShift = 6, 5

// eachAnchor emits a loop over the anchors that listAVX2 found for the first side of a lane.
// The lane's first entries are left as room for the facing and the placements.
func eachAnchor(lane, tables reg.Register, body func(cell reg.GPVirtual, fits reg.VecVirtual)) {
	hand, i := XMM(), GP64()
	VMOVDQU(at(lane, sideHand), hand)
	XORL(i.As32(), i.As32())
	JMP(LabelRef("test"))
	Label("anchor")
	cell := GP64()
	MOVBQZX(indexed(lane, laneCells, i, 1), cell)
	body(cell, fitsAt(tables, lane, cell, hand, at(lane, laneFacings)))
	INCL(i.As32())
	Label("test")
	CMPL(i.As32(), at(lane, laneAnchors))
	JB(LabelRef("anchor"))
}

func zeroed(v reg.VecVirtual) reg.VecVirtual {
	VPXOR(v, v, v)
	return v
}

func reachAVX2() {
	function("reachAVX2", "func(batch *byte, tables *byte, out *byte)")
	lane, tables, out := parameter("batch"), parameter("tables"), parameter("out")
	reach, all, live, total := zeroed(YMM()), zeroed(XMM()), GP64(), GP64()
	XORL(live.As32(), live.As32())
	XORL(total.As32(), total.As32())
	eachAnchor(lane, tables, func(cell reg.GPVirtual, fits reg.VecVirtual) {
		VPOR(fits, all, all)
		VMOVDQU(fits, at(lane, laneFits))

		Comment("Write the anchor, and keep it if anything fits.")
		openings, high := GP64(), GP64()
		POPCNTQ(at(lane, laneFits), openings)
		POPCNTQ(at(lane, laneFits+8), high)
		ADDQ(high, openings)
		ADDQ(openings, total)
		MOVB(cell.As8(), indexed(out, int(unsafe.Offsetof(aSurvey.Live)), live, 2))
		MOVB(openings.As8(), indexed(out, int(unsafe.Offsetof(aSurvey.Live))+1, live, 2))
		CMPQ(openings, Imm(1))
		SBBQ(I8(-1), live)

		VPOR(covered(lane, tables, cell), reach, reach)
	})
	VMOVDQU(reach, at(out, int(unsafe.Offsetof(aSurvey.Reach))))
	VMOVDQU(all, at(out, int(unsafe.Offsetof(aSurvey.Fits))))
	MOVQ(total, at(out, int(unsafe.Offsetof(aSurvey.Openings))))
	MOVQ(live, at(out, int(unsafe.Offsetof(aSurvey.Count))))
	leave()
}

// covered returns the cells of the placements that the lane holds for an anchor.
func covered(lane, tables reg.Register, cell reg.GPVirtual) reg.VecVirtual {
	Comment("Look up the tiles, eight placements at a time.")
	tiles := GP64()
	XORL(tiles.As32(), tiles.As32())
	for i := range aTables.Covers {
		set := GP64()
		MOVBLZX(at(lane, laneFits+i), set.As32())
		ORQ(indexed(tables, int(unsafe.Offsetof(aTables.Covers))+i*256*8, set, 8), tiles)
	}

	Comment("Mirror them, and move them to the anchor.")
	facing, column, rows := GP64(), GP64(), GP64()
	MOVL(at(lane, laneFacings), facing.As32())
	MOVL(cell.As32(), column.As32())
	ANDL(Imm(board.Stride-1), column.As32())
	MOVL(cell.As32(), rows.As32())
	SHRL(Imm(4), rows.As32())
	LEAL(indexed(facing, 0, rows, board.Facings), rows.As32())
	SHLL(Imm(rowsShift), rows.As32())
	LEAL(indexed(facing, 0, column, board.Facings), column.As32())
	SHLL(Imm(columnShift), column.As32())
	field := func(offset uintptr) Mem {
		return indexed(tables, int(unsafe.Offsetof(aTables.Columns)+offset), column, 1)
	}
	low, high, lows, highs, cells := XMM(), XMM(), XMM(), XMM(), YMM()
	VMOVQ(tiles, low)
	VPSRLW(Imm(4), low, high)
	VPAND(vector("lowHalves", 0x0f), low, low)
	VPAND(vector("lowHalves", 0x0f), high, high)
	VMOVDQU(field(unsafe.Offsetof(aColumn.Low)), lows)
	VMOVDQU(field(unsafe.Offsetof(aColumn.High)), highs)
	VPSHUFB(low, lows, low)
	VPSHUFB(high, highs, high)
	VPOR(high, low, low)
	VPBROADCASTQ(low, cells)
	VPSHUFB(indexed(tables, int(unsafe.Offsetof(aTables.Rows)), rows, 1), cells, cells)
	VPSLLW(field(unsafe.Offsetof(aColumn.Left)), cells, cells)
	VPSRLW(field(unsafe.Offsetof(aColumn.Right)), cells, cells)
	return cells
}

func shelterAVX2() {
	function("shelterAVX2", "func(batch *byte, tables *byte, out *byte)")
	lane, tables, out := parameter("batch"), parameter("tables"), parameter("out")
	all := zeroed(YMM())
	for offset := 0; offset < len(aShelter.Sizes); offset += 32 {
		VMOVDQU(all, at(out, int(unsafe.Offsetof(aShelter.Sizes))+offset))
	}
	eachAnchor(lane, tables, func(cell reg.GPVirtual, fits reg.VecVirtual) {
		VPOR(fits, all.AsX(), all.AsX())

		Comment("Count the sizes of which something at least as large fits.")
		size := GP32()
		XORL(size, size)
		for i := range aTables.AtLeastOfSize {
			some := GP32()
			XORL(some, some)
			VPTEST(at(tables, int(unsafe.Offsetof(aTables.AtLeastOfSize))+16*i), fits)
			SETNE(some.As8())
			ADDL(some, size)
		}
		MOVB(size.As8(), indexed(out, int(unsafe.Offsetof(aShelter.Sizes)), cell, 1))
	})
	VMOVDQU(all.AsX(), at(out, int(unsafe.Offsetof(aShelter.Fits))))
	leave()
}
