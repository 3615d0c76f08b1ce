package main

import (
	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"

	"github.com/evallab/evallab/game/blokus/internal/board"
	"github.com/evallab/evallab/game/blokus/internal/layout"
)

// listAVX2 fills in each lane's Cells and Anchors.
func listAVX2() {
	function("listAVX2", "func(batch *byte, live int)")
	eachLane(func(lane, side reg.Register) {
		count := GP64()
		XORL(count.As32(), count.As32())
		for word, again := range []string{"word0", "word1", "word2", "word3"} {
			anchors, out, found := GP64(), GP64(), GP64()
			MOVQ(at(side, sideAnchors+8*word), anchors)
			LEAQ(indexed(lane, laneCells, count, 1), out)
			POPCNTQ(anchors, found)
			ADDQ(found, count)

			// Writing several cells, needed or not, makes the loop predictable.
			const unroll = 5
			Label(again)
			for i := range unroll {
				cell := GP64()
				TZCNTQ(anchors, cell)
				if word > 0 {
					ADDL(U32(64*word), cell.As32())
				}
				MOVB(cell.As8(), at(out, i))
				BLSRQ(anchors, anchors)
			}
			LEAQ(at(out, unroll), out)
			JNZ(LabelRef(again))
		}
		MOVL(count.As32(), at(lane, laneAnchors))
	})
	RET()
}

// countAVX2 fills in each lane's Facings, Fits and Ends, one anchor at a time,
// and drops the anchors where nothing fits.
func countAVX2() {
	function("countAVX2", "func(batch *byte, live int, tables *byte)")
	tables := parameter("tables")
	eachLane(func(lane, side reg.Register) {
		CMPL(at(lane, laneAnchors), Imm(0))
		JE(LabelRef("next"))
		hand, i, total := XMM(), GP64(), GP32()
		VMOVDQU(at(side, sideHand), hand)
		XORL(i.As32(), i.As32())
		XORL(total, total)

		Label("anchor")
		cell := GP64()
		MOVBQZX(indexed(lane, laneCells, i, 1), cell)
		fits := fitsAt(tables, side, cell, hand, indexed(lane, laneFacings, i, 4))

		Comment("Store and count them.")
		halves := [2]reg.GPVirtual{GP64(), GP64()}
		VMOVQ(fits, halves[0])
		VPEXTRQ(Imm(1), fits, halves[1])
		for h, half := range halves {
			upper := GP64()
			RORXQ(Imm(32), half, upper)
			MOVL(half.As32(), indexed(lane, laneFits+2*h*fitsWord, i, 4))
			MOVL(upper.As32(), indexed(lane, laneFits+(2*h+1)*fitsWord, i, 4))
			POPCNTQ(half, half)
		}
		count := halves[0].As32()
		ADDL(halves[1].As32(), count)
		ADDL(count, total)
		MOVW(total.As16(), indexed(lane, laneEnds, i, 2))

		Comment("Drop the anchor if the count is zero.")
		DECL(count)
		SHRL(Imm(31), count)
		SHLXL(cell.As32(), count, count)
		SHRL(Imm(5), cell.As32())
		XORL(count, indexed(side, sideAnchors, cell, 4))

		INCL(i.As32())
		CMPL(i.As32(), at(lane, laneAnchors))
		JB(LabelRef("anchor"))
	})
	leave()
}

// fitsAt stores an anchor's facing, and returns the placements of a hand that fit there.
func fitsAt(tables, side reg.Register, cell reg.GPVirtual, hand reg.VecVirtual, facingOut Mem) reg.VecVirtual {
	free := gatherSurroundings(tables, side, cell, facingOut)

	Comment("Look up the placements, seven cells at a time.")
	fits := XMM()
	for group := range layout.GroupCount {
		const entryShift = 4
		index, from := GP64(), fits
		if group == 0 {
			from = hand
		}
		RORXL(Imm(uint64((group*layout.GroupSize-entryShift)&31)), free, index.As32())
		ANDL(U32((1<<layout.GroupSize-1)<<entryShift), index.As32())
		VPAND(indexed(tables, tableGroups+group<<(layout.GroupSize+entryShift), index, 1), from, fits)
	}
	return fits
}

// gatherSurroundings stores an anchor's facing, and returns a bit for each of
// board.Surroundings that is free.
func gatherSurroundings(tables, side reg.Register, cell reg.GPVirtual, facingOut Mem) reg.GPVirtual {
	Comment("Find the facing from the cells to the south and west.")
	row, column, south, facing := GP64(), GP64(), GP64(), GP64()
	MOVL(cell.As32(), row.As32())
	SHRL(Imm(4), row.As32())
	MOVL(cell.As32(), column.As32())
	ANDL(Imm(board.Stride-1), column.As32())
	SHRXL(column.As32(), indexed(side, sideFree-2, row, 2), south.As32())
	RORXL(Imm(board.Stride-1), south.As32(), facing.As32())
	ANDL(Imm(1), south.As32())
	ANDL(Imm(1), facing.As32())
	LEAL(indexed(facing, 0, south, 2), facing.As32())
	MOVL(facing.As32(), facingOut)

	Comment("Gather the surroundings from the eight rows in reach.")
	const gatherShift = 6
	gather, rows, free := GP64(), YMM(), GP32()
	LEAL(indexed(facing, 0, column, board.Facings), gather.As32())
	SHLL(Imm(gatherShift), gather.As32())
	ADDQ(tables, gather)
	SUBQ(south, row)
	VBROADCASTI128(indexed(side, sideFree+2*board.ReachBack, row, 2), rows)
	VPSHUFB(at(gather, tableGathers), rows, rows)
	VPAND(at(gather, tableGathers+32), rows, rows)
	VPCMPEQB(at(gather, tableGathers+32), rows, rows)
	VPMOVMSKB(rows, free)
	return free
}
