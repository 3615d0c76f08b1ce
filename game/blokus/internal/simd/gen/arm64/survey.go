package main

import (
	"github.com/evallab/evallab/game/blokus/internal/board"
	"github.com/evallab/evallab/game/blokus/internal/layout"
	. "github.com/evallab/evallab/internal/compute/neon"
)

// listedTogether lanes are interleaved, since listing is a chain of dependent instructions.
// The last of them need not be live.
const listedTogether = 2

// list fills in each lane's Cells and Anchors.
func list() {
	Function("listNEON", "batch", "live")
	eachLane(listedTogether, func(firstLane R) {
		var anchors [listedTogether]halves
		var starts [listedTogether]V
		var lanes, totals [listedTogether]R
		Interleave(listedTogether, func(i int) {
			lanes[i] = ADD(firstLane, Imm(i*laneSize))
			anchors[i] = loadHalves(moverOf(lanes[i]).At(sideAnchors))
			inRow := VADD(B16, VCNT(anchors[i].west), VCNT(anchors[i].east))
			ends := PrefixSums(B16, inRow)
			starts[i], totals[i] = VSUB(B16, ends, inRow), VUMOV(B16, ends, board.Stride-1)
			Store32(lanes[i].At(laneAnchors), totals[i])
		})
		numbers := Constant(B16, func(i int) int { return i })
		CMP(totals[0], totals[1])
		eachRound(CSEL(totals[0], totals[1], GT), func(first R) {
			Interleave(listedTogether, func(i int) {
				VStore(ADD(lanes[i], first).At(laneCells), nthCells(anchors[i], starts[i], numbers))
			})
			numbers.Set(VADD(B16, numbers, VMOVI(round)))
		})
	})
	RET()
}

// nthCells returns, for each byte of n, the cell that has n others before it. starts counts
// the cells before each row.
func nthCells(cells halves, starts, n V) V {
	row := VMOVI(0)
	for step := board.Stride / 2; step > 0; step /= 2 {
		higher := VORR(row, VMOVI(step))
		VBIT(row, higher, VCMHS(B16, n, VTBL(starts, higher)))
	}
	n = VSUB(B16, n, VTBL(starts, row))

	half := VTBL(cells.west, row)
	inWest := VCNT(half)
	isEast := VCMHS(B16, n, inWest)
	VBIT(half, VTBL(cells.east, row), isEast)
	VBIT(n, VSUB(B16, n, inWest), isEast)

	cell := NthBit(half, n)
	VSLI(B16, cell, isEast, 3)
	VSLI(B16, cell, row, 4)
	return cell
}

// gather fills in each lane's Facings and Indices.
func gather() {
	Function("gatherNEON", "batch", "live")
	one, eight, reach := VMOVI(1), VMOVI(8), VMOVI(-board.ReachBack)
	columnBits, indexBits := VMOVI(board.Stride-1), VMOVI(1<<layout.GroupSize-1)
	eachLane(1, func(lane R) {
		free := loadHalves(moverOf(lane).At(sideFree))
		// from returns a function that reads eight cells of a row, from the column at -shift.
		from := func(shift V) func(row V) V {
			eastShift := VADD(B16, shift, eight)
			return func(row V) V {
				return VORR(VUSHL(B16, VTBL(free.west, row), shift), VUSHL(B16, VTBL(free.east, row), eastShift))
			}
		}
		eachRound(Load32(lane.At(laneAnchors)), func(first R) {
			entries := ADD(lane, first)
			cells := VLoad(entries.At(laneCells))
			row, column := VUSHR(B16, cells, 4), VAND(cells, columnBits)

			Comment("Find the facings from the cells to the west and south.")
			near, southBit := from(VSUB(B16, one, column)), VMOVI(2)
			mirrorX, mirrorY := VCMTST(B16, near(row), one), VCMTST(B16, near(VSUB(B16, row, one)), southBit)
			VStore(entries.At(laneFacings), VORR(VAND(mirrorX, VMOVI(int(board.MirrorX))), VAND(mirrorY, VMOVI(int(board.MirrorY)))))

			Comment("Cut out the rows in reach, mirrored by the facing.")
			inReach, step := from(VSUB(B16, VSUB(B16, reach, column), mirrorX)), VORR(mirrorY, one)
			rows := map[int]V{0: row}
			for y := 1; y <= board.ReachForward; y++ {
				rows[y] = VADD(B16, rows[y-1], step)
			}
			for y := -1; y >= board.ReachBack; y-- {
				rows[y] = VSUB(B16, rows[y+1], step)
			}
			var window [board.ReachRows]V
			for i := range window {
				window[i] = inReach(rows[board.ReachBack+i])
				VBIT(window[i], VRBIT(window[i]), mirrorX)
			}

			Comment("Pack the surroundings into indices.")
			Interleave(layout.GroupCount, func(group int) {
				index := pack(window, board.Surroundings[group*layout.GroupSize:][:layout.GroupSize])
				VStore(entries.At(laneIndices+group*board.MaxAnchors), VAND(index, indexBits))
			})
		})
	})
	RET()
}

// pack returns bytes whose bit i says whether cells[i] is free, with junk above those.
func pack(window [board.ReachRows]V, cells []board.Offset) (index V) {
	for i, cell := range cells {
		row, bit := window[cell.Y-board.ReachBack], cell.X-board.ReachBack
		switch {
		case i == 0:
			index = VUSHR(B16, row, bit)
		case cells[i-1] == board.Offset{X: cell.X - 1, Y: cell.Y}: // it came with its neighbour
		case bit == 0:
			VSLI(B16, index, row, i)
		default:
			VSLI(B16, index, VUSHR(B16, row, bit), i)
		}
	}
	return index
}

// count fills in each lane's Fits and Ends. One round nearly always covers all anchors, so
// dropping dead ones would gain nothing.
func count() {
	Function("countNEON", "batch", "live", "tables")
	var groups [layout.GroupCount]R
	for i := range groups {
		groups[i] = ADD(Param("tables"), Imm(tableGroups+i*groupBytes))
	}
	zero := VMOVI(0)
	eachLane(1, func(lane R) {
		hand, before := VLoad(moverOf(lane).At(sideHand)), VMOVI(0)
		eachRound(Load32(lane.At(laneAnchors)), func(first R) {
			indices, fitsOut := ADD(lane, first).At(laneIndices), ADD(lane, first.Left(4)).At(laneFits)
			counts := sumEach(0, round, func(anchor int) V {
				fits := hand
				for i, group := range groups {
					fits = VAND(fits, VLoadIndexed(group, Load8(indices.Plus(i*board.MaxAnchors+anchor))))
				}
				VStore(fitsOut.Plus(anchor*VectorBytes), fits)
				return VCNT(fits)
			})

			Comment("Sum the counts from the left.")
			ends := []V{VZIP1(B16, counts, zero), VZIP2(B16, counts, zero)}
			for i := range ends {
				ends[i] = VADD(H8, PrefixSums(H8, ends[i]), before)
				before.Set(VDUPLane(H8, ends[i], 7))
			}
			VStore(ADD(lane, first.Left(1)).At(laneEnds), ends...)
		})
	})
	RET()
}

// sumEach adds pairs of bytes until n vectors fill one. For 16, byte i is the sum of vector i.
func sumEach(first, n int, vector func(i int) V) V {
	if n == 1 {
		return vector(first)
	}
	return VADDP(B16, sumEach(first, n/2, vector), sumEach(first+n/2, n/2, vector))
}
