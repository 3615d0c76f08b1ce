package main

import (
	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"

	"github.com/evallab/evallab/game/othello/internal/board"
)

// A 256-bit vector holds one board in all four lanes, and gives each lane an axis.

func steps(times uint64) Mem { return constant(times, 7*times, 8*times, 9*times) }

func splat256(word uint64) Mem { return constant(word, word, word, word) }

// unite leaves the union of the lanes in each of them.
func unite(v vector) vector {
	v = or(y(VPSHUFD, Imm(0x4e), v), v)
	return or(y(VPERMQ, Imm(0x4e), v), v)
}

// flipsAVX2 is a flipsByAxis.
func flipsAVX2(own, other vector, rays Mem) vector {
	// Upwards, a borrow finds the first stop.
	stops := andn(rays, other)
	before := y(VPADDQ, splat256(^uint64(0)), stops)
	open := y(VPCMPEQQ, splat256(0), andn(and(rays, own), before))
	up := andn(and(before, and(rays, other)), open)

	// Downwards, the stops are smeared over what lies behind them. Then own discs outweigh
	// the other stops only if one comes first.
	stops = andn(rays.Offset(32), other)
	owned := and(rays.Offset(32), own)
	closed := and(rays.Offset(32), y(VPCMPGTQ, xor(owned, stops), owned))
	for _, times := range []uint64{1, 2, 4} {
		stops = or(y(VPSRLVQ, steps(times), stops), stops)
	}
	return or(andn(closed, stops), up)
}

func or(a Op, b vector) vector  { return bitwise(VPOR, a, b) }
func xor(a Op, b vector) vector { return bitwise(VPXOR, a, b) }
func and(a Op, b vector) vector { return bitwise(VPAND, a, b) }

// andn returns a without the bits of b.
func andn(a Op, b vector) vector { return bitwise(VPANDN, a, b) }

func bitwise(instruction func(a, b, result Op), a Op, b vector) vector {
	result := YMM()
	instruction(a, b, result)
	return result
}

// playAVX2 is board.Board.After.
func playAVX2(own, other, flips vector, square reg.Register) (next, moved vector) {
	var bits []uint64
	for square := range board.Squares {
		bits = append(bits, 1<<square)
	}
	placed := y(VPBROADCASTQ, Mem{Base: address(table("squareBits", bits...)), Index: square, Scale: 8})
	return xor(flips, other), xor(flips, or(own, placed))
}
