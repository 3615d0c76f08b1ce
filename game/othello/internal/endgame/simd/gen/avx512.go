package main

import (
	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// The truth tables of the three operands of logic.
const (
	inA = 0xf0
	inB = 0xcc
	inC = 0xaa
)

// logic sets a to a bitwise function of a, b and c.
func logic(function int, a, b vector, c Op) { VPTERNLOGQ(Imm(uint64(function&0xff)), c, b, a) }

func logicWhere(mask reg.OpmaskVirtual, function int, a, b vector, c Op) {
	VPTERNLOGQ(Imm(uint64(function&0xff)), c, b, mask, a)
}

func splat512(word uint64) vector { return z(VPBROADCASTQ, constant(word)) }

// flipper finds flips with a board and a move in each lane. It gathers a superset of them,
// which holds no other disc of the opponent.
type flipper struct{ ones, top vector }

func newFlipper() flipper { return flipper{splat512(^uint64(0)), splat512(1 << 63)} }

// add takes in one direction. A run of through is flipped if the first stop after it is an own disc.
func (f flipper) add(flips, own, through, ray vector, direction int) {
	stops := z(VPANDNQ, ray, through)
	if direction < 4 {
		before := z(VPADDQ, f.ones, stops)
		logic(inA&^inB&inC, stops, before, own)
		logicWhere(k(VPTESTMQ, stops, stops), inA|inB&inC, flips, ray, before)
		return
	}
	// The shift copies the top bit down to the stop.
	before, owned := z(VPSRAVQ, z(VPLZCNTQ, stops), f.top), z(VPANDQ, ray, own)
	logicWhere(k(VPTESTMQ, before, owned), inA|inB&inC, flips, ray, before)
}

// notLess is a predicate of VPCMPQ.
const notLess = 5

// flipsAVX512 is a flipsByAxis.
func flipsAVX512(own, other vector, rays Mem) vector {
	up, down := y(VMOVDQU64, rays), y(VMOVDQU64, rays.Offset(32))
	// The lowest stop, if it is an own disc, and what lies before it.
	stop := y(VPANDNQ, up, other)
	logic(inA&^inB&inC, stop, y(VPADDQ, splat256(^uint64(0)), stop), own)
	flips := y(VPANDQ, up, y(VPSUBQ, y(VPMINUQ, splat256(1), stop), stop))
	// Likewise the highest.
	stop = y(VPSRLVQ, y(VPLZCNTQ, y(VPANDNQ, down, other)), y(VMOVDQU64, splat256(1<<63)))
	stop = y(VPANDQ, own, stop)
	logic(inA|inB&inC, flips, y(VPXORQ, stop, y(VPSUBQ, stop, y(VMOVDQU64, splat256(0)))), down)
	return flips
}
