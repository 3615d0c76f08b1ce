// Command gen writes the amd64 kernels of Othello. Run it with make generate.
//
// Each lane of a vector is a game, and all games take their turns together. A
// game with no move passes, and a finished one goes on passing until all are over.
package main

import (
	"fmt"
	"unsafe"

	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"

	"github.com/evallab/evallab/game/othello/internal/board"
)

func main() {
	finish("finishAVX2", avx2{})
	finish("finishAVX512", avx512{})
	readPatterns()
	children("childrenAVX2", avx2Boards{})
	children("childrenAVX512", avx512Boards{})
	update("updateAVX2", avx2Boards{})
	update("updateAVX512", avx512Boards{})
	countExtended()
	Generate()
}

var aGroup board.Group

// Where the kernels find things, in bytes.
const (
	groupSize  = int(unsafe.Sizeof(aGroup))
	vectorSize = int(unsafe.Sizeof(aGroup.Own))
	ownAt      = int(unsafe.Offsetof(aGroup.Own))
	otherAt    = int(unsafe.Offsetof(aGroup.Other))
	randomAt   = int(unsafe.Offsetof(aGroup.Random))
	movesAt    = int(unsafe.Offsetof(aGroup.Moves))
	squareAt   = int(unsafe.Offsetof(aGroup.Square))
	upAt       = int(unsafe.Offsetof(aGroup.Up))
	downAt     = int(unsafe.Offsetof(aGroup.Down))
)

// finish emits a kernel. A turn is three loops over the groups rather than one,
// because a single group is a long chain of dependent instructions.
func finish(name string, v isa) {
	// The prototypes are declared by hand, and go vet checks that the two agree.
	TEXT(name, NOSPLIT, "func(batch *byte, groups int) (turns int)")
	first, end := Load(Param("batch"), GP64()), Load(Param("groups"), GP64())
	IMUL3Q(U32(groupSize), end, end)
	ADDQ(first, end)
	turns, idleTurns := GP64(), GP64()
	XORQ(turns, turns)

	Label("moved")
	XORQ(idleTurns, idleTurns)
	Label("turn")
	anyMove := v.load(splat(0))
	eachVector("find", v, first, end, func(lanes Mem) { v.orInto(anyMove, findMoves(v, lanes)) })
	eachVector("choose", v, first, end, v.choose)
	eachVector("play", v, first, end, func(lanes Mem) { play(v, lanes) })
	INCQ(turns)
	v.test(anyMove)
	JNZ(LabelRef("moved"))
	INCQ(idleTurns)
	CMPQ(idleTurns, Imm(2))
	JNE(LabelRef("turn"))

	Store(turns, ReturnIndex(0))
	VZEROUPPER()
	RET()
}

// eachVector emits a loop that gives body each vector's worth of games.
func eachVector(label string, v isa, first, end reg.Register, body func(lanes Mem)) {
	group := GP64()
	MOVQ(first, group)
	Label(label)
	for offset := 0; offset < vectorSize; offset += v.bytes() {
		body(Mem{Base: group, Disp: offset})
	}
	ADDQ(U32(groupSize), group)
	CMPQ(group, end)
	JNE(LabelRef(label))
}

type vector = reg.VecVirtual

// isa is what the two instruction sets do differently.
type isa interface {
	bytes() int
	vector() vector
	load(from Mem) vector
	store(x vector, to Mem)
	and(x vector, y Op) vector
	// without returns y with the bits of x cleared.
	without(x vector, y Op) vector
	xor(x vector, y Op) vector
	orInto(sum, x vector)
	// orBothInto adds the bits that x and y share to sum.
	orBothInto(sum, x, y vector)
	// test sets the zero flag if x is all zeros.
	test(x vector)

	// choose draws a move from Moves into Square, as board.Rollout does.
	choose(lanes Mem)
	// flipUp adds to flips the part of a ray below its lowest stop, and flipDown
	// the part above its highest.
	flipUp(flips, ray, stops vector)
	flipDown(flips, ray, stops vector, step int)
}

// apply emits an instruction of the form result = x op y.
func apply(v isa, instruction func(...Op), x vector, y Op) vector {
	result := v.vector()
	instruction(y, x, result)
	return result
}

// shift moves bits up, or down if by is negative.
func shift(v isa, x vector, by int) vector {
	if by < 0 {
		return apply(v, VPSRLQ, x, Imm(uint64(-by)))
	}
	return apply(v, VPSLLQ, x, Imm(uint64(by)))
}

var splats = map[uint64]Mem{}

// splat returns read-only data with a word in every lane.
func splat(word uint64) Mem {
	if _, defined := splats[word]; !defined {
		splats[word] = GLOBL(fmt.Sprintf("all%x", word), RODATA|NOPTR)
		for lane := range board.Lanes {
			DATA(8*lane, U64(word))
		}
	}
	return splats[word]
}

// findMoves fills in Moves, and Up and Down, which it finds on the way.
func findMoves(v isa, lanes Mem) vector {
	own, other := v.load(lanes.Offset(ownAt)), v.load(lanes.Offset(otherAt))
	inner := v.and(other, splat(board.Inner))

	// Eastwards, a carry runs through a row of discs by itself.
	beyond := apply(v, VPADDQ, inner, v.and(inner, apply(v, VPADDQ, own, own)))
	v.store(v.without(beyond, inner), lanes.Offset(downAt))
	for axis, step := range board.Steps {
		through := inner
		if step == board.Size {
			through = other
		}
		pairs := v.and(through, shift(v, through, -step))
		run := fill(v, own, through, pairs, -step)
		v.store(run, lanes.Offset(upAt+axis*vectorSize))
		v.orInto(beyond, shift(v, run, -step))
		if step > 1 {
			run = fill(v, own, through, shift(v, pairs, step), step)
			v.store(run, lanes.Offset(downAt+axis*vectorSize))
			v.orInto(beyond, shift(v, run, step))
		}
	}
	moves := v.without(v.xor(own, other), beyond)
	v.store(moves, lanes.Offset(movesAt))
	return moves
}

// fill returns the runs of through that start beside from. pairs holds the discs
// of through that have another one a step behind them.
func fill(v isa, from, through, pairs vector, step int) vector {
	run := v.and(through, shift(v, from, step))
	v.orBothInto(run, through, shift(v, run, step))
	v.orBothInto(run, pairs, shift(v, run, 2*step))
	v.orBothInto(run, pairs, shift(v, run, 2*step))
	return run
}

// play makes the move in Square and swaps the sides. A ray may wrap round the
// board, since it stops at the rim first, and for a pass it is shifted out whole.
func play(v isa, lanes Mem) {
	square := v.load(lanes.Offset(squareAt))
	fromTop := v.xor(square, splat(board.Squares-1))
	flips := v.load(splat(0))
	for axis, step := range board.Steps {
		var fromA1, fromH8 uint64
		for distance := step; distance < board.Size*step; distance += step {
			fromA1, fromH8 = fromA1|1<<distance, fromH8|1<<(board.Squares-1-distance)
		}
		ray := apply(v, VPSLLVQ, v.load(splat(fromA1)), square)
		v.flipUp(flips, ray, v.without(v.load(lanes.Offset(upAt+axis*vectorSize)), ray))
		ray = apply(v, VPSRLVQ, v.load(splat(fromH8)), fromTop)
		v.flipDown(flips, ray, v.without(v.load(lanes.Offset(downAt+axis*vectorSize)), ray), step)
	}
	mover := v.xor(flips, lanes.Offset(ownAt))
	v.orInto(mover, apply(v, VPSLLVQ, v.load(splat(1)), square))
	v.store(v.xor(flips, lanes.Offset(otherAt)), lanes.Offset(ownAt))
	v.store(mover, lanes.Offset(otherAt))
}

// draw steps the generators, and returns random bits in each lane's lower half.
func draw(v isa, lanes Mem) vector {
	state := v.load(lanes.Offset(randomAt))
	high := shift(v, state, -32)
	v.store(apply(v, VPADDQ, apply(v, VPMULUDQ, state, splat(board.RandomMultiplier)), high), lanes.Offset(randomAt))
	return v.xor(state, high)
}
