// Command gen writes the amd64 kernels of Othello. Run it with make generate.
//
// Each lane of a vector is a game, and all games take their turns together. A
// game with no move passes, and a finished one goes on passing until all are over.
package main

import (
	"unsafe"

	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"

	"github.com/evallab/evallab/game/othello/internal/board"
)

func main() {
	finish("finishAVX2", avx2{})
	finish("finishAVX512", avx512{})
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
