package main

import (
	"unsafe"

	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"

	"github.com/evallab/evallab/game/othello/internal/board"
	"github.com/evallab/evallab/game/othello/internal/endgame/portable"
)

const expandSignature = "func(c *byte, own, other, moves uint64)"

var children portable.Children

// Where the kernels put things, in bytes.
const (
	ownAt   = int(unsafe.Offsetof(children.Own))
	otherAt = int(unsafe.Offsetof(children.Other))
	movesAt = int(unsafe.Offsetof(children.Moves))
	keysAt  = int(unsafe.Offsetof(children.Keys))
)

// oddQuadrants is that of package portable.
func oddQuadrants(empty reg.Register) reg.GPVirtual {
	odd := scalar(U32(0))
	for _, squares := range portable.Quadrants {
		quadrant := scalar(constant(squares))
		count := scalar(quadrant)
		ANDQ(empty, count)
		POPCNTQ(count, count)
		ANDQ(Imm(1), count)
		CMOVQEQ(count, quadrant)
		ORQ(quadrant, odd)
	}
	return odd
}

// squareKey returns the part of a key that depends only on the square.
func squareKey(square int) uint64 {
	return signed(portable.CornerCost*int(uint64(board.Corners)>>square&1)<<portable.CostShift | square<<portable.SquareShift)
}

// expandAVX512 makes a block of children at once, one in each lane.
func expandAVX512() {
	TEXT("expandAVX512", NOSPLIT, expandSignature)
	c, moves, index := scalar(argument("c")), scalar(argument("moves")), scalar(U32(0))
	f := newFlipper()
	own, other := z(VPBROADCASTQ, argument("own")), z(VPBROADCASTQ, argument("other"))
	inner := z(VPANDQ_BCST, constant(board.Inner), other)
	list, legal := ZMM(), K()
	KMOVQ(moves, legal)
	VPCOMPRESSB_Z(z(VMOVDQU64, squareNumbers()), legal, list)
	empty := emptyOf(argument("own"), argument("other"))
	frontier, odd := z(VPBROADCASTQ, around(empty)), z(VPBROADCASTQ, oddQuadrants(empty))
	POPCNTQ(moves, moves)
	count, indices := z(VPBROADCASTQ, moves), z(VMOVDQU64, constant(0, 1, 2, 3, 4, 5, 6, 7))

	Label("block")
	square := z(VPMOVZXBQ, list.AsX())
	placed := z(VPSLLVQ, square, splat512(1))
	flips := flipsOfSquares(f, own, other, inner, square)
	next, moved := z(VPXORQ, flips, other), z(VPORQ, placed, own)
	moved = z(VPXORQ, flips, moved)
	replies := movesAVX512(next, moved)
	for at, v := range []vector{next, moved, replies} {
		VMOVDQU64(v, Mem{Base: c, Index: index, Scale: 8, Disp: []int{ownAt, otherAt, movesAt}[at]})
	}

	key := z(VPORQ, indices, z(VPSLLQ, Imm(portable.SquareShift), square))
	corners := splat512(board.Corners)
	addWhere := func(squares vector, cost int) {
		VPADDQ_BCST(constant(signed(cost<<portable.CostShift)), key, k(VPTESTMQ, squares, placed), key)
	}
	addEach := func(squares vector, cost int) {
		key = z(VPADDQ, key, z(VPMULUDQ_BCST, constant(signed(cost<<portable.CostShift)), z(VPOPCNTQ, squares)))
	}
	addWhere(corners, portable.CornerCost)
	addWhere(odd, portable.OddQuadrantCost)
	addEach(z(VPANDQ, frontier, flips), portable.FrontierFlipCost)
	addEach(replies, portable.ReplyCost)
	addEach(z(VPANDQ, corners, replies), portable.CornerReplyCost)
	addEach(z(VPANDNQ, replies, frontier), portable.LoneReplyCost)
	VPBROADCASTQ(constant(uint64(portable.NoKey)), k(VPCMPQ, Imm(notLess), count, indices), key)
	VMOVDQU(y(VPMOVQD, key), Mem{Base: c, Index: index, Scale: 4, Disp: keysAt})

	VALIGNQ(Imm(1), list, list, list)
	VPADDQ_BCST(constant(portable.Block), indices, indices)
	ADDQ(Imm(portable.Block), index)
	CMPQ(index, moves)
	JLT(LabelRef("block"))
	VZEROUPPER()
	RET()
}

func squareNumbers() Mem {
	words := make([]uint64, board.Squares/8)
	for square := range board.Squares {
		words[square/8] |= uint64(square) << (square % 8 * 8)
	}
	return table("squareNumbers", words...)
}

// flipsOfSquares makes its rays by shifts. One may wrap round the board, since a run stops at the rim first.
func flipsOfSquares(f flipper, own, other, inner, square vector) vector {
	fromTop := z(VPXORQ_BCST, constant(board.Squares-1), square)
	upright, slanted := splat512(0), splat512(0)
	for axis, step := range board.Steps {
		var fromA1, fromH8 uint64
		for distance := step; distance < board.Size*step; distance += step {
			fromA1, fromH8 = fromA1|1<<distance, fromH8|1<<(board.Squares-1-distance)
		}
		flips, through := slanted, inner
		if step == board.Size {
			flips, through = upright, other
		}
		f.add(flips, own, through, z(VPSLLVQ, square, splat512(fromA1)), axis)
		f.add(flips, own, through, z(VPSRLVQ, fromTop, splat512(fromH8)), axis+4)
	}
	flips := z(VPANDQ, other, upright)
	logic(inA|inB&inC, flips, slanted, inner)
	return flips
}

// movesAVX512 is board.Board.Moves in each lane.
func movesAVX512(own, other vector) vector {
	inner := z(VPANDQ_BCST, constant(board.Inner), other)
	// Eastwards, a carry runs through a row of discs by itself.
	beyond := []vector{z(VPADDQ, inner, z(VPANDQ, inner, z(VPADDQ, own, own)))}
	for _, step := range board.Steps {
		through := inner
		if step == board.Size {
			through = other
		}
		for way, instruction := range []func(...Op){VPSRLQ, VPSLLQ} {
			if way == 1 && step == 1 {
				continue
			}
			shift := func(v vector, times int) vector { return z(instruction, Imm(uint64(times*step)), v) }
			run, pairs := z(VPANDQ, through, shift(own, 1)), z(VPANDQ, through, shift(through, 1))
			logic(inA|inB&inC, run, through, shift(run, 1))
			logic(inA|inB&inC, run, pairs, shift(run, 2))
			logic(inA|inB&inC, run, pairs, shift(run, 2))
			beyond = append(beyond, shift(run, 1))
		}
	}
	logic(inA|inB|inC, beyond[0], beyond[1], beyond[2])
	logic(inA|inB|inC, beyond[3], beyond[4], beyond[5])
	moves := z(VPORQ, beyond[6], beyond[7])
	logic(inA|inB|inC, moves, beyond[0], beyond[3])
	logic(inA&^inB&^inC, moves, own, other)
	return moves
}

// expandAVX2 makes one child at a time.
func expandAVX2() {
	TEXT("expandAVX2", NOSPLIT, expandSignature)
	c, moves, index := scalar(argument("c")), scalar(argument("moves")), scalar(U32(0))
	own, other := y(VPBROADCASTQ, argument("own")), y(VPBROADCASTQ, argument("other"))
	empty := emptyOf(argument("own"), argument("other"))
	frontier, odd := around(empty), oddQuadrants(empty)
	lastBlock := GP64()
	POPCNTQ(moves, lastBlock)
	DECQ(lastBlock)
	ANDQ(I8(-portable.Block), lastBlock)
	VMOVDQU(y(VPBROADCASTD, constant(uint64(portable.NoKey))), Mem{Base: c, Index: lastBlock, Scale: 4, Disp: keysAt})
	var squareKeys []uint64
	for square := range board.Squares {
		squareKeys = append(squareKeys, squareKey(square))
	}

	Label("child")
	square, offset := GP64(), GP64()
	TZCNTQ(moves, square)
	RORXQ(Imm(64-rayShift), square, offset)
	flips := unite(flipsAVX2(own, other, Mem{Base: address(rays()), Index: offset, Scale: 1}))
	next, moved := playAVX2(own, other, flips, square)
	replies, flipped := GP64(), GP64()
	found := movesAVX2(next, moved)
	for at, v := range []vector{next, moved, found} {
		VMOVQ(v.AsX(), Mem{Base: c, Index: index, Scale: 8, Disp: []int{ownAt, otherAt, movesAt}[at]})
	}
	VMOVQ(found.AsX(), replies)
	VMOVQ(flips.AsX(), flipped)

	key := scalar(Mem{Base: address(table("squareKeys", squareKeys...)), Index: square, Scale: 8})
	addEach := func(squares reg.GPVirtual, cost int) {
		POPCNTQ(squares, squares)
		IMUL3Q(I32(cost<<portable.CostShift), squares, squares)
		ADDQ(squares, key)
	}
	some := GP64()
	BLSIQ(moves, some)
	ANDQ(odd, some)
	addEach(some, portable.OddQuadrantCost)
	ANDQ(frontier, flipped)
	addEach(flipped, portable.FrontierFlipCost)
	MOVQ(constant(board.Corners), some)
	ANDQ(replies, some)
	addEach(some, portable.CornerReplyCost)
	ANDNQ(replies, frontier, some)
	addEach(some, portable.LoneReplyCost)
	addEach(replies, portable.ReplyCost)
	ADDQ(index, key)
	MOVL(key.As32(), Mem{Base: c, Index: index, Scale: 4, Disp: keysAt})

	INCQ(index)
	BLSRQ(moves, moves)
	JNE(LabelRef("child"))
	VZEROUPPER()
	RET()
}

// movesAVX2 is board.Board.Moves.
func movesAVX2(own, other vector) vector {
	through := and(constant(board.Inner, board.Inner, ^uint64(0), board.Inner), other)
	var beyond []vector
	for _, instruction := range []func(...Op){VPSRLVQ, VPSLLVQ} {
		shift := func(v vector, times uint64) vector { return y(instruction, steps(times), v) }
		run, pairs := and(through, shift(own, 1)), and(through, shift(through, 1))
		run = or(run, and(through, shift(run, 1)))
		run = or(run, and(pairs, shift(run, 2)))
		run = or(run, and(pairs, shift(run, 2)))
		beyond = append(beyond, shift(run, 1))
	}
	return andn(unite(or(beyond[0], beyond[1])), or(own, other))
}
