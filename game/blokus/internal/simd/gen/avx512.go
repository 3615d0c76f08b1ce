package main

import (
	"fmt"
	"slices"

	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"

	"github.com/evallab/evallab/game/blokus/internal/board"
	"github.com/evallab/evallab/game/blokus/internal/layout"
)

// listAVX512 fills in each lane's Cells and Anchors.
func listAVX512() {
	function("listAVX512", "func(batch *byte, live int)")
	var cells [4]reg.VecVirtual
	for word := range cells {
		cells[word] = zmm(fmt.Sprint("cells", word), bytesOf(64, func(i int) int { return 64*word + i })...)
	}
	eachLane(func(lane, side reg.Register) {
		count := GP64()
		XORL(count.As32(), count.As32())
		for word := range cells {
			anchors, packed, found := K(), ZMM(), GP64()
			KMOVQ(at(side, sideAnchors+8*word), anchors)
			VPCOMPRESSB_Z(cells[word], anchors, packed)
			VMOVDQU64(packed, indexed(lane, laneCells, count, 1))
			POPCNTQ(at(side, sideAnchors+8*word), found)
			ADDQ(found, count)
		}
		MOVL(count.As32(), at(lane, laneAnchors))
	})
	leave()
}

// countAVX512 fills in each lane's Facings, Fits and Ends for 16 anchors at a
// time, one in each 32-bit element. One round nearly always covers them all, so
// dropping dead anchors would gain nothing.
func countAVX512() {
	function("countAVX512", "func(batch *byte, live int, tables *byte)")
	tables := parameter("tables")
	zero := ZMM()
	VPXORD(zero, zero, zero)

	eachLane(func(lane, side reg.Register) {
		free := loadWithMirror(at(side, sideFree))
		i, before := GP64(), ZMM()
		XORL(i.As32(), i.As32())
		VPXORD(before, before, before)

		Label("anchors")
		pairs := loadWindows(free, indexed(lane, laneCells, i, 1), indexed(lane, laneFacings, i, 4))
		fits := lookUpSlices(tables, side, pairs)

		Comment("Store and count the placements, and sum the counts from the left.")
		for word, bits := range fits {
			VMOVDQU32(bits, indexed(lane, laneFits+word*fitsWord, i, 4))
			VPOPCNTD(bits, bits)
		}
		ends, shifted := fits[0], fits[1]
		VPADDD(fits[1], ends, ends)
		VPADDD(fits[3], fits[2], fits[2])
		VPADDD(fits[2], ends, ends)
		for distance := uint64(1); distance < 16; distance *= 2 {
			VALIGND(Imm(16-distance), zero, ends, shifted)
			VPADDD(shifted, ends, ends)
		}
		VPADDD(before, ends, ends)
		VPMOVDW(ends, indexed(lane, laneEnds, i, 2))

		ADDL(Imm(16), i.As32())
		CMPL(i.As32(), at(lane, laneAnchors))
		JAE(LabelRef("next"))
		VPERMD(ends, zmm("lastElement", 15, 0, 0, 0), before)
		JMP(LabelRef("anchors"))
	})
	leave()
}

// loadWithMirror returns a board with its mirror image in the upper half.
func loadWithMirror(cells Mem) reg.VecVirtual {
	Comment("Load the free cells and their mirror image.")
	swapUpperBytes := bytesOf(64, func(i int) int { return i%16 ^ i/32 })
	reverseUpperBits := bytesOf(64, func(i int) int {
		if i < 32 {
			return 0x80 >> (i % 8)
		}
		return 1 << (i % 8)
	})
	both := ZMM()
	VBROADCASTI64X4(cells, both)
	VPSHUFB(constant("swapUpperBytes", swapUpperBytes), both, both)
	VGF2P8AFFINEQB(Imm(0), constant("reverseUpperBits", reverseUpperBits), both, both)
	return both
}

// rowPair returns the byte offsets of two rows from an anchor's own.
func rowPair(low, high int) []byte {
	return []byte{byte(2 * low), byte(2*low + 1), byte(2 * high), byte(2*high + 1)}
}

// loadWindows stores the facings of 16 anchors and returns the rows in reach of
// each, mirrored by its facing, two rows to an element, and rotated so that the
// anchor's column is bit 0.
func loadWindows(free reg.VecVirtual, cellsIn, facingsOut Mem) (pairs [board.ReachRows / 2]reg.VecVirtual) {
	Comment("Split each cell into its column and, in all four bytes, its row's offset.")
	column, rows := ZMM(), ZMM()
	columnBits, lowBit := vector("columnBits", board.Stride-1, 0, 0, 0), vector("lowBit", 1, 0, 0, 0)
	VPERMB(cellsIn, zmm("spread", bytesOf(64, func(i int) int { return i / 4 })...), column)
	VPSRLD(Imm(3), column, rows)
	VPANDD(vector("rowBits", 2*(board.Stride-1)), rows, rows)
	VPANDD(columnBits, column, column)

	Comment("Find the facings from the cells to the south and west.")
	near, mirrorX, mirrorY, facings := ZMM(), K(), K(), ZMM()
	VPADDB(vector("southPair", rowPair(-1, 0)...), rows, near)
	VPERMB(free, near, near)
	VPRORVD(column, near, near)
	VPTESTMD(vector("westBit", 0, 0x80, 0, 0), near, mirrorX)
	VPTESTMD(lowBit, near, mirrorY)
	VMOVDQU32_Z(vector("mirrorY", byte(board.MirrorY), 0, 0, 0), mirrorY, facings)
	VPORD(lowBit, facings, mirrorX, facings)
	VMOVDQU32(facings, facingsOut)

	Comment("Cut out the rows.")
	first, step := ZMM(), ZMM()
	VPXORD(columnBits, column, mirrorX, column)
	VPORD(vector("mirrorHalf", 32), rows, mirrorX, rows)
	VPBLENDMD(vector("firstPairDown", rowPair(-board.ReachBack, -board.ReachBack-1)...),
		zmm("firstPairUp", rowPair(board.ReachBack, board.ReachBack+1)...), mirrorY, first)
	VPBLENDMD(vector("stepDown", 256-4), zmm("stepUp", 4), mirrorY, step)
	for i := range pairs {
		if i == 0 {
			VPADDB(first, rows, rows)
		} else {
			VPADDB(step, rows, rows)
		}
		pairs[i] = ZMM()
		VPERMB(free, rows, pairs[i])
		VPRORVD(column, pairs[i], pairs[i])
	}
	return pairs
}

// lookUpSlices returns the four words of the placements in hand that fit.
func lookUpSlices(tables, side reg.Register, pairs [board.ReachRows / 2]reg.VecVirtual) (fits [4]reg.VecVirtual) {
	Comment("Look up the placements, a slice of a row at a time.")
	// A word's lookups wait in pairs, since one instruction ANDs three vectors.
	var waiting [4]reg.VecVirtual
	for word := range fits {
		fits[word] = ZMM()
		VPBROADCASTD(at(side, sideHand+4*word), fits[word])
	}
	contents := layout.NewTables()
	for i, run := range layout.RowSlices() {
		row := run[0].Y - board.ReachBack
		index := pairs[row/2]
		if rotation := (board.Stride*(row%2) + run[0].X) & 31; rotation != 0 {
			index = ZMM()
			VPRORD(Imm(uint64(rotation)), pairs[row/2], index)
		}
		for word, table := range contents.Slices[i] {
			if slices.Min(table[:]) == slices.Max(table[:]) {
				continue // no placement in this word reaches these cells
			}
			address, allowed := at(tables, tableSlices+(4*i+word)*4*len(table)), ZMM()
			if len(run) < layout.SliceWidth {
				VPERMD(address, index, allowed)
			} else {
				VMOVDQU32(address, allowed)
				VPERMT2D(address.Offset(64), index, allowed)
			}
			if waiting[word] == nil {
				waiting[word] = allowed
				continue
			}
			VPTERNLOGD(U8(and3), allowed, waiting[word], fits[word])
			waiting[word] = nil
		}
	}
	for word, allowed := range waiting {
		if allowed != nil {
			VPANDD(allowed, fits[word], fits[word])
		}
	}
	return fits
}
