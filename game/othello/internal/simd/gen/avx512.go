package main

import (
	"math"

	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"

	"github.com/evallab/evallab/game/othello/internal/board"
)

type avx512 struct{}

// The truth tables of VPTERNLOG's operands, from which that of any formula follows.
const (
	target = 0xf0
	second = 0xcc
	first  = 0xaa
)

func (avx512) bytes() int     { return 64 }
func (avx512) vector() vector { return ZMM() }

func (avx512) load(from Mem) vector {
	x := ZMM()
	VMOVDQU64(from, x)
	return x
}

func (avx512) store(x vector, to Mem)          { VMOVDQU64(x, to) }
func (v avx512) and(x vector, y Op) vector     { return apply(v, VPANDQ, x, y) }
func (v avx512) without(x vector, y Op) vector { return apply(v, VPANDNQ, x, y) }
func (v avx512) xor(x vector, y Op) vector     { return apply(v, VPXORQ, x, y) }
func (avx512) orInto(sum, x vector)            { VPORQ(x, sum, sum) }
func (avx512) orBothInto(sum, x, y vector)     { VPTERNLOGQ(Imm(target|first&second), x, y, sum) }

func (avx512) test(x vector) {
	nonzero := K()
	VPTESTMQ(x, x, nonzero)
	KORTESTB(nonzero, nonzero)
}

func unary(instruction func(...Op), x vector) vector {
	result := ZMM()
	instruction(x, result)
	return result
}

// choose shifts the moves down by halves for as long as the chosen one stays in.
func (v avx512) choose(lanes Mem) {
	moves := v.load(lanes.Offset(movesAt))
	count := unary(VPOPCNTQ, moves)
	toKeep := apply(v, VPSUBQ, count, shift(v, apply(v, VPMULUDQ, draw(v, lanes), count), -32))
	rest := v.load(lanes.Offset(movesAt))
	for by := board.Squares / 2; by > 0; by /= 2 {
		const atLeast = 5
		shifted, staysIn := shift(v, rest, -by), K()
		VPCMPUQ(Imm(atLeast), toKeep, unary(VPOPCNTQ, shifted), staysIn)
		VMOVDQA64(shifted, staysIn, rest)
	}
	square, hasMove := v.load(splat(board.Squares)), K()
	VPTESTMQ(moves, moves, hasMove)
	VPSUBQ(unary(VPLZCNTQ, moves), unary(VPLZCNTQ, rest), hasMove, square)
	v.store(square, lanes.Offset(squareAt))
}

func (v avx512) flipUp(flips, ray, stops vector) {
	below := apply(v, VPADDQ, stops, splat(math.MaxUint64))
	VPTERNLOGQ(Imm(target&first&^second), ray, stops, below)
	v.orInto(flips, below)
}

func (v avx512) flipDown(flips, ray, stops vector, _ int) {
	fromStopDown := apply(v, VPSRLVQ, v.load(splat(math.MaxUint64)), unary(VPLZCNTQ, stops))
	VPTERNLOGQ(Imm(target|first&^second), ray, fromStopDown, flips)
}
