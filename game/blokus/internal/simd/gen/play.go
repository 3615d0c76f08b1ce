package main

import (
	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"

	"github.com/evallab/evallab/game/blokus/internal/board"
	"github.com/evallab/evallab/game/blokus/internal/layout"
	"github.com/evallab/evallab/internal/compute/stream"
)

// playAVX2 takes each lane's turn as board.Rollout.Finish does, and returns a
// bit for each lane whose game is over. A board fills 256 bits, so the AVX-512
// kernel uses it too.
func playAVX2() {
	function("playAVX2", "func(batch *byte, live int, tables *byte) (over uint64)")
	tables := parameter("tables")
	over, laneBit := GP64(), GP64()
	XORL(over.As32(), over.As32())
	MOVL(U32(1), laneBit.As32())

	eachLane(func(lane, side reg.Register) {
		total := GP64()
		MOVL(at(lane, laneAnchors), total.As32())
		MOVWQZX(indexed(lane, laneEnds-2, total, 2), total)
		TESTL(total.As32(), total.As32())
		JNZ(LabelRef("draw"))

		Comment("Nothing fits: the other side plays on alone, or the game is over.")
		CMPB(at(lane, laneAlone), Imm(0))
		JE(LabelRef("leaveAlone"))
		ORQ(laneBit, over)
		JMP(LabelRef("turned"))
		Label("leaveAlone")
		MOVB(U8(1), at(lane, laneAlone))
		XORB(U8(1), at(lane, laneMover))
		JMP(LabelRef("turned"))

		Label("draw")
		anchor, move := findMove(tables, lane, randomBelow(lane, total))
		piece := loadPiece(tables, move)
		Comment("Draw again unless this is the first anchor that the move covers.")
		covered := YMM()
		VPAND(at(side, sideAnchors), piece.cells, covered)
		VPTEST(cellsBefore(tables, anchor), covered)
		JNZ(LabelRef("draw"))
		place(side, lane, piece)

		Comment("Hand over the turn, unless the mover is alone.")
		turn := GP32()
		MOVBLZX(at(lane, laneAlone), turn)
		XORL(Imm(1), turn)
		XORB(turn.As8(), at(lane, laneMover))
		Label("turned")
		ADDQ(laneBit, laneBit)
	})
	Store(over, Return("over"))
	leave()
}

// randomBelow is stream.Small.Below.
func randomBelow(lane reg.Register, n reg.GPVirtual) reg.GPVirtual {
	Comment("Draw the number of a placement.")
	high, low := GP64(), GP64()
	MOVQ(U64(stream.SmallStep), reg.RDX)
	ADDQ(at(lane, laneRandom), reg.RDX)
	MOVQ(reg.RDX, at(lane, laneRandom))
	MOVQ(U64(stream.SmallMask), low)
	XORQ(reg.RDX, low)
	MULXQ(low, low, reg.RDX)
	XORQ(low, reg.RDX)
	MULXQ(n, high, high)
	return high
}

// findMove returns the anchor and the move of the placement with number n.
func findMove(tables, lane reg.Register, n reg.GPVirtual) (anchor, move reg.GPVirtual) {
	Comment("Find the first anchor whose end is past it.")
	number, past, found, i := YMM(), YMM(), GP64(), GP64()
	VMOVD(n.As32(), number.AsX())
	VPBROADCASTW(number.AsX(), number)
	MOVQ(I32(-16), i)
	Label("search")
	ADDQ(Imm(16), i)
	VMOVDQU(indexed(lane, laneEnds, i, 2), past)
	VPCMPGTW(number, past, past)
	VPMOVMSKB(past, found.As32())
	TZCNTL(found.As32(), found.As32())
	JC(LabelRef("search"))
	SHRL(Imm(1), found.As32())
	ADDQ(found, i)
	MOVWQZX(indexed(lane, laneEnds-2, i, 2), found)
	SUBL(found.As32(), n.As32())

	Comment("Find the placement among that anchor's.")
	var halves [2]reg.GPVirtual
	for h := range halves {
		halves[h] = GP64()
		MOVL(indexed(lane, laneFits+(2*h+1)*fitsWord, i, 4), halves[h].As32())
		SHLQ(Imm(32), halves[h])
		MOVL(indexed(lane, laneFits+2*h*fitsWord, i, 4), found.As32())
		ORQ(found, halves[h])
	}
	inHigh, placement := GP64(), GP64()
	POPCNTQ(halves[0], found)
	MOVL(n.As32(), inHigh.As32())
	SUBL(found.As32(), inHigh.As32())
	CMOVLCC(inHigh.As32(), n.As32())
	CMOVQCC(halves[1], halves[0])
	SBBQ(inHigh, inHigh) // 0 in the high half, -1 in the low
	XORL(placement.As32(), placement.As32())
	BTSQ(n, placement)
	PDEPQ(halves[0], placement, placement)
	TZCNTQ(placement, placement)

	Comment("Turn it into a move.")
	anchor, move = GP64(), GP64()
	MOVL(indexed(lane, laneFacings, i, 4), move.As32())
	LEAQ(indexed(inHigh, 1, move, 2), move)
	SHLL(Imm(6), move.As32())
	ADDL(placement.As32(), move.As32())
	MOVWQSX(indexed(tables, tableMoves, move, 2), move)
	MOVBQZX(indexed(lane, laneCells, i, 1), anchor)
	ADDQ(anchor, move)
	return anchor, move
}

// piece is a move on its way to the board.
type piece struct {
	cells   reg.VecVirtual
	shape   reg.GPVirtual  // its layout.Shape, less tableShapes
	strip   Mem            // its tiles in column 0 of their rows
	columns reg.VecVirtual // how far to shift those
}

func loadPiece(tables reg.Register, move reg.GPVirtual) piece {
	p := piece{cells: YMM(), shape: GP64(), columns: XMM()}
	MOVL(move.As32(), p.shape.As32())
	SHRL(Imm(8), p.shape.As32())
	SHLL(Imm(shapeShift), p.shape.As32())
	ADDQ(tables, p.shape)
	p.strip = indexed(p.shape, tableShapes+2*layout.StripRow, minusRow(move), 2)
	ANDL(Imm(board.Stride-1), move.As32())
	VMOVD(move.As32(), p.columns)
	VMOVDQU(p.strip, p.cells)
	VPSLLW(p.columns, p.cells, p.cells)
	return p
}

// minusRow negates the row of the cell in a register's low byte.
func minusRow(cell reg.GPVirtual) reg.GPVirtual {
	row := GP64()
	MOVBQZX(cell.As8(), row)
	SHRL(Imm(4), row.As32())
	NEGQ(row)
	return row
}

func cellsBefore(tables reg.Register, cell reg.GPVirtual) Mem {
	const stripShift = 6
	row := minusRow(cell)
	ANDL(Imm(board.Stride-1), cell.As32())
	SHLL(Imm(stripShift), cell.As32())
	ADDQ(tables, cell)
	return indexed(cell, tableBefore+2*layout.StripRow, row, 2)
}

// placeAVX2 copies a board and places a piece on the copy.
func placeAVX2() {
	function("placeAVX2", "func(to, from *byte, side, move uint64, tables *byte)")
	to, from, side := parameter("to"), parameter("from"), parameter("side")
	for offset := 0; offset < 2<<sideShift; offset += planeBytes {
		VMOVDQU(load(at(from, offset)), at(to, offset))
	}
	SHLQ(Imm(sideShift), side)
	ADDQ(to, side)
	place(side, to, loadPiece(parameter("tables"), parameter("move").(reg.GPVirtual)))
	leave()
}

// place is board.Board.Place.
func place(side, lane reg.Register, p piece) {
	Comment("Place the piece.")
	aboveAndBelow, free, anchors, hand := YMM(), YMM(), YMM(), XMM()
	VMOVDQU(p.strip.Offset(-2), aboveAndBelow)
	VPOR(p.strip.Offset(2), aboveAndBelow, aboveAndBelow)
	VPSLLW(p.columns, aboveAndBelow, aboveAndBelow)
	VPANDN(at(side, sideFree), or(or(p.cells, aboveAndBelow), beside(p.cells)), free)
	VMOVDQU(free, at(side, sideFree))
	VPAND(or(at(side, sideAnchors), beside(aboveAndBelow)), free, anchors)
	VMOVDQU(anchors, at(side, sideAnchors))
	VMOVDQU(or(at(side, sideTiles), p.cells), at(side, sideTiles))
	VMOVDQU(at(p.shape, tableShapes+shapePiece), hand)
	VPANDN(at(side, sideHand), hand, hand)
	VMOVDQU(hand, at(side, sideHand))

	other := GP64()
	LEAQ(indexed(lane, 1<<sideShift, lane, 1), other)
	SUBQ(side, other)
	for _, field := range []int{sideFree, sideAnchors} {
		VMOVDQU(without(at(other, field), p.cells), at(other, field))
	}
}
