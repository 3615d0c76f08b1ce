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
	raysAt        = int(unsafe.Offsetof(anUpdater.Rays))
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

// update emits pattern.Updater.Play.
func update(name string, v boards) {
	TEXT(name, NOSPLIT, "func(updater, child, parent *byte, square int, offsets *byte)")
	updater, child, parent := Load(Param("updater"), GP64()), Load(Param("child"), GP64()), Load(Param("parent"), GP64())
	square, rays := Load(Param("square"), GP64()).(reg.GPVirtual), pointerAt(updater, raysAt)
	raysOfSquare := GP64()
	IMUL3Q(Imm(uint64(unsafe.Sizeof(board.Rays[0]))), square, raysOfSquare)
	before := Mem{Base: parent, Disp: boardAt}
	flips := orLanes(v.flips(broadcast(before), broadcast(before.Offset(8)), Mem{Base: rays, Index: raysOfSquare, Scale: 1}))

	Comment("The board, as the opponent sees it.")
	own, other := pointerAt(parent, boardAt+8), pointerAt(parent, boardAt)
	BTSQ(square, other)
	XORQ(flips, own)
	XORQ(flips, other)
	MOVQ(own, Mem{Base: child, Disp: boardAt})
	MOVQ(other, Mem{Base: child, Disp: boardAt + 8})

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
	moves, replies := v.beyondRuns(own, other)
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
