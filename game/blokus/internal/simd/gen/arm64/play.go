package main

import (
	"github.com/evallab/evallab/game/blokus/internal/board"
	"github.com/evallab/evallab/game/blokus/internal/layout"
	. "github.com/evallab/evallab/internal/compute/neon"
	"github.com/evallab/evallab/internal/compute/stream"
)

// player holds the registers that last through playNEON.
type player struct{ moves, shapes, before, step, mask, ones R }

// play takes each lane's turn as board.Rollout.Finish does, and returns a bit for each lane
// whose game is over. All lanes draw before any tests its move, so that a mispredicted
// test does not wait for a draw.
func play() {
	Function("playNEON", "batch", "live", "tables")
	tables := Param("tables")
	p := player{
		moves:  ADD(tables, Imm(tableMoves)),
		shapes: ADD(tables, Imm(tableShapes)),
		before: ADD(tables, Imm(tableBefore)),
		step:   MOV(Imm(stream.SmallStep)),
		mask:   MOV(Imm(stream.SmallMask)),
		ones:   MOV(Imm(eachByte)),
	}
	eachLane(1, func(lane R) {
		total, drawn := loadTotal(lane), NewLabel("drawn")
		CBZ(total, drawn)
		p.draw(lane, total)
		drawn.Here()
	})

	over, laneBit := MOV(Imm(0)), MOV(Imm(1))
	eachLane(1, func(lane R) {
		accepted, stuck, turned := NewLabel("accepted"), NewLabel("stuck"), NewLabel("turned")
		total, side, alone := loadTotal(lane), moverOf(lane), Load8(lane.At(laneAlone))
		CBZ(total, stuck)

		Comment("Draw again unless this is the first anchor that the move covers.")
		test := NewLabel("test").Here()
		piece := p.loadPiece(Load16(lane.At(laneMove)))
		anchor := Load8(lane.At(laneAnchor))
		before := loadCells(movedTo(ADD(p.before, columnOf(anchor).Left(stripShift)), anchor))
		earlier := loadCells(side.At(sideAnchors)).and(before).and(piece.cells)
		CBZ(Any(VORR(earlier[0], earlier[1])), accepted)
		p.draw(lane, total)
		B(test)

		stuck.Here()
		Comment("Nothing fits: the other side plays on alone, or the game is over.")
		over.Set(MADD(alone, laneBit, over))
		Store8(lane.At(laneAlone), MOV(Imm(1)))
		B(turned)

		accepted.Here()
		piece.place(lane, side)

		turned.Here()
		Comment("Hand over the turn, unless the mover was alone.")
		Store8(lane.At(laneMover), EOR(EOR(Load8(lane.At(laneMover)), alone), Imm(1)))
		laneBit.Set(ADD(laneBit, laneBit))
	})
	Return("over", over)
}

// placementsBefore counts the placements at the anchors before number i.
func placementsBefore(lane, i R) R { return Load16(ADD(lane, i.Left(1)).At(laneZero)) }

func loadTotal(lane R) R { return placementsBefore(lane, Load32(lane.At(laneAnchors))) }

// draw fills in the lane's Move and Anchor.
func (p player) draw(lane, total R) {
	Comment("Draw the number of a placement, as stream.Small.Below does.")
	state := ADD(Load64(lane.At(laneRandom)), p.step)
	Store64(lane.At(laneRandom), state)
	masked := EOR(state, p.mask)
	n := UMULH(EOR(UMULH(state, masked), MUL(state, masked)), total)

	Comment("Find the first anchor whose end is past it.")
	number, first := VDUP(H8, n), MOV(Imm(0))
	search := NewLabel("search").Here()
	ends := VLoadN(ADD(lane, first.Left(1)).At(laneEnds), 2)
	past := VUZP1(B16, VCMHI(H8, ends[0], number), VCMHI(H8, ends[1], number))
	nibbles := VUMOV(D2, VSHRN(B16, past, 4), 0)
	first.Advance(round)
	CBZ(nibbles, search)
	i := ADD(SUB(first, Imm(round)), CLZ(RBIT(nibbles)).Right(2))

	placement := p.nth(ADD(lane, i.Left(4)).At(laneFits), SUB(n, placementsBefore(lane, i)))

	Comment("Turn it into a move.")
	entries := ADD(lane, i)
	anchor, fromAnchor := Load8(entries.At(laneCells)), ADD(p.moves, Load8(entries.At(laneFacings)).Left(8))
	Store16(lane.At(laneMove), ADD(anchor, Load16(ADD(fromAnchor, placement.Left(1)).At(0))))
	Store8(lane.At(laneAnchor), anchor)
}

// eachByte copies a byte to all eight when multiplied, and so turns counts into running sums.
const eachByte = 0x0101010101010101

// nth returns the placement of a set that has n others before it.
func (p player) nth(set Mem, n R) R {
	Comment("Find the placement's word, then its byte, then its bit.")
	counts := VCNT(VLoad(set))
	lowSums, highSums := MUL(VUMOV(D2, counts, 0), p.ones), MUL(VUMOV(D2, counts, 1), p.ones)
	inHigh := SUBS(n, lowSums.Right(56))
	n, sums := CSEL(n, inHigh, LT), CSEL(lowSums, highSums, LT)
	word := CSEL(Load64(set), Load64(set.Plus(8)), LT)
	base := CSEL(MOV(Imm(0)), MOV(Imm(64)), LT)

	shift := p.firstPast(sums, n)
	n = SUB(n, UBFX(LSR(LSL(sums, Imm(8)), shift), 0, 8))
	ownBits := AND(MUL(UBFX(LSR(word, shift), 0, 8), p.ones), Imm(0x8040201008040201))
	isSet := AND(p.ones, ADD(ownBits, Imm(0x7f*eachByte)).Right(7))
	return ADD(ADD(base, shift), p.firstPast(MUL(isSet, p.ones), n).Right(3))
}

// firstPast returns the lowest bit of the first byte of sums that exceeds n. All are below 128.
func (p player) firstPast(sums, n R) R {
	past := AND(p.ones, MADD(EOR(n, Imm(0x7f)), p.ones, sums).Right(7))
	return CLZ(RBIT(past))
}

func columnOf(cell R) R { return AND(cell, Imm(board.Stride-1)) }

// movedTo returns where to read a layout.Strip so that its picture is in a cell's row.
func movedTo(strip, cell R) Mem { return SUB(strip, UBFX(cell, 4, 4).Left(1)).At(2 * layout.StripRow) }

// piece is a move on its way to the board.
type piece struct {
	cells   cells
	shape   R   // its layout.Shape
	strip   Mem // its tiles in column 0 of their rows
	columns V   // how far to shift those
}

func (p player) loadPiece(move R) piece {
	shape := ADD(p.shapes, LSR(move, Imm(8)).Left(shapeShift))
	strip, columns := movedTo(shape, move), VDUP(H8, columnOf(move))
	return piece{loadCells(strip).eastBy(columns), shape, strip, columns}
}

// place is board.Board.Place.
func (p piece) place(lane, side R) {
	Comment("Place the piece.")
	aboveAndBelow := loadCells(p.strip.Plus(-2)).or(loadCells(p.strip.Plus(2))).eastBy(p.columns)
	free := loadCells(side.At(sideFree)).without(p.cells.or(aboveAndBelow).or(p.cells.beside()))
	free.store(side.At(sideFree))
	loadCells(side.At(sideAnchors)).or(aboveAndBelow.beside()).and(free).store(side.At(sideAnchors))
	loadCells(side.At(sideTiles)).or(p.cells).store(side.At(sideTiles))
	VStore(side.At(sideHand), VBIC(VLoad(side.At(sideHand)), VLoad(p.shape.At(shapePiece))))

	other := ADD(lane, EOR(SUB(side, lane), Imm(1<<sideShift)))
	for _, field := range []int{sideFree, sideAnchors} {
		loadCells(other.At(field)).without(p.cells).store(other.At(field))
	}
}
