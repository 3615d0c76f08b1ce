package main

import (
	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"

	"github.com/evallab/evallab/game/blokus/internal/board"
)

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
