package main

import (
	"unsafe"

	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"

	"github.com/evallab/evallab/game/othello/internal/board"
	"github.com/evallab/evallab/game/othello/internal/pattern"
)

var (
	aState    pattern.State
	anUpdater pattern.Updater
)

// Where the kernels of patterns find things, in bytes. ByRow, Balanced and Centres each come first in their struct.
const (
	contentsBytes = int(unsafe.Sizeof(aState.Balanced))
	boardAt       = int(unsafe.Offsetof(aState.Board))
	stateMovesAt  = int(unsafe.Offsetof(aState.Moves))
	strideAt      = int(unsafe.Offsetof(anUpdater.Stride))
	tablesAt      = int(unsafe.Offsetof(anUpdater.Tables))
)

// contents is a 16-bit lane for each instance. Three of AVX2's vectors hold them, which AVX-512 cannot better.
type contents [contentsBytes / 32]vector

// addRows returns what some discs add to the contents. It looks up every row, since a loop over
// those that have any would be mispredicted.
func addRows(tables, discs reg.Register) contents {
	// Two sums, so that an addition need not wait for the one before.
	var sums [2]contents
	for row := range board.Size {
		entry := GP64()
		RORXQ(Imm(uint64(row*board.Size)), discs, entry)
		MOVBLZX(entry.As8L(), entry.As32())
		IMUL3L(Imm(uint64(contentsBytes)), entry.As32(), entry.As32())
		for i := range sums[0] {
			from, sum := Mem{Base: tables, Index: entry, Scale: 1, Disp: row<<board.Size*contentsBytes + 32*i}, &sums[row%2][i]
			if *sum == nil {
				*sum = avx2{}.load(from)
			} else {
				VPADDW(from, *sum, *sum)
			}
		}
	}
	for i, sum := range sums[0] {
		VPADDW(sums[1][i], sum, sum)
	}
	return sums[0]
}

func readPatterns() {
	TEXT("readAVX2", NOSPLIT, "func(tables *byte, own, other uint64, contents *byte)")
	tables, to := Load(Param("tables"), GP64()), Load(Param("contents"), GP64())
	own, other := addRows(tables, Load(Param("own"), GP64())), addRows(tables, Load(Param("other"), GP64()))
	for i, sum := range own {
		VPADDW(other[i], other[i], other[i])
		VPADDW(other[i], sum, sum)
		VMOVDQU(sum, Mem{Base: to, Disp: 32 * i})
	}
	VZEROUPPER()
	RET()
}

func pointerAt(base reg.Register, at int) reg.GPVirtual {
	pointer := GP64()
	MOVQ(Mem{Base: base, Disp: at}, pointer)
	return pointer
}

// children emits board.Board.Children, for at least one move.
func children(name string, v boards) {
	TEXT(name, NOSPLIT, "func(b *byte, moves uint64, rays, children *byte)")
	b, moves := Mem{Base: Load(Param("b"), GP64())}, Load(Param("moves"), GP64())
	rays, child := Load(Param("rays"), GP64()), Load(Param("children"), GP64())
	own, other := broadcast(b), broadcast(b.Offset(8))
	Label("child")
	square, next, moved := GP64(), pointerAt(b.Base, 8), GP64()
	TZCNTQ(moves, square)
	IMUL3Q(Imm(uint64(unsafe.Sizeof(board.Rays[0]))), square, square)
	flips := orLanes(v.flips(own, other, Mem{Base: rays, Index: square, Scale: 1}))
	BLSIQ(moves, moved)
	ORQ(b, moved)
	for i, discs := range []reg.Register{next, moved} {
		XORQ(flips, discs)
		MOVQ(discs, Mem{Base: child, Disp: 8 * i})
	}
	ADDQ(Imm(uint64(unsafe.Sizeof(aState.Board))), child)
	BLSRQ(moves, moves)
	JNE(LabelRef("child"))
	VZEROUPPER()
	RET()
}

// update emits pattern.Updater.Play.
func update(name string, v boards) {
	TEXT(name, NOSPLIT, "func(updater, child, parent, after, offsets *byte)")
	updater, child, parent := Load(Param("updater"), GP64()), Load(Param("child"), GP64()), Load(Param("parent"), GP64())
	after := Mem{Base: Load(Param("after"), GP64())}
	own, other, flips, square := pointerAt(after.Base, 0), pointerAt(after.Base, 8), pointerAt(parent, boardAt+8), pointerAt(parent, boardAt)
	MOVQ(own, Mem{Base: child, Disp: boardAt})
	MOVQ(other, Mem{Base: child, Disp: boardAt + 8})
	XORQ(own, flips)
	XORQ(other, square)
	XORQ(flips, square)
	TZCNTQ(square, square)

	Comment("The contents and their offsets.")
	tables, offsets := pointerAt(updater, tablesAt), Load(Param("offsets"), GP64())
	placed, flipped, stride := placedEntry(square), addRows(tables, flips), YMM()
	VPBROADCASTD(Mem{Base: updater, Disp: strideAt}, stride)
	for i, twice := range flipped {
		content := YMM()
		VPXOR(content, content, content)
		VPSUBW(Mem{Base: parent, Disp: 32 * i}, content, content)
		VPSUBW(Mem{Base: tables, Index: placed, Scale: 1, Disp: 32 * i}, content, content)
		VPADDW(twice, twice, twice)
		VPSUBW(twice, content, content)
		VMOVDQU(content, Mem{Base: child, Disp: 32 * i})
		storeOffsets(content, stride, Mem{Base: updater, Disp: 64 * i}, Mem{Base: offsets, Disp: 64 * i})
	}

	Comment("The moves of both sides.")
	moves, replies := v.beyondRuns(broadcast(after), broadcast(after.Offset(8)))
	ORQ(other, own)
	for i, beyond := range []reg.Register{moves, replies} {
		ANDNQ(beyond, own, beyond)
		MOVQ(beyond, Mem{Base: child, Disp: stateMovesAt + 8*i})
	}
	VZEROUPPER()
	RET()
}

// placedEntry returns where ByRow has the entry of one square.
func placedEntry(square reg.GPVirtual) reg.Register {
	entry, column := GP64(), GP64()
	MOVL(square.As32(), entry.As32())
	SHRL(Imm(3), entry.As32())
	SHLL(Imm(board.Size), entry.As32())
	MOVL(square.As32(), column.As32())
	ANDL(Imm(board.Size-1), column.As32())
	BTSL(column.As32(), entry.As32())
	IMUL3L(Imm(uint64(contentsBytes)), entry.As32(), entry.As32())
	return entry
}

// storeOffsets widens 16 contents. The stride's upper half is 0, so VPMADDWD is a signed product.
func storeOffsets(content, stride vector, centres, to Mem) {
	upper := XMM()
	VEXTRACTI128(Imm(1), content, upper)
	for i, half := range []reg.Register{content.AsX(), upper} {
		offsets := YMM()
		VPMOVZXWD(half, offsets)
		VPMADDWD(stride, offsets, offsets)
		VPADDD(centres.Offset(32*i), offsets, offsets)
		VMOVDQU(offsets, to.Offset(32*i))
	}
}
