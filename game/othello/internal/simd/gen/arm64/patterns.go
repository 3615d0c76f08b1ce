package main

import (
	"unsafe"

	"github.com/evallab/evallab/game/othello/internal/board"
	"github.com/evallab/evallab/game/othello/internal/pattern"
	. "github.com/evallab/evallab/internal/compute/neon"
)

// update emits the contents and the offsets of pattern.Updater.Play. Placed is the entry of the
// new disc in ByRow, which like Balanced and Centres comes first in its struct.
func update() {
	const entryBytes = int(unsafe.Sizeof(pattern.Contents{}))
	Function("updateNEON", "updater", "child", "parent", "placed", "flips", "offsets")
	updater, flips, size := Param("updater"), Param("flips"), MOV(Imm(entryBytes))
	tables := Load64(updater.At(int(unsafe.Offsetof(pattern.Updater{}.Tables))))
	load := func(from R) []V { return VLoadN(from.At(0), entryBytes/VectorBytes) }
	placed, sums := load(MADD(Param("placed"), size, tables)), load(MADD(UBFX(flips, 0, board.Size), size, tables))
	for row := 1; row < board.Size; row++ {
		tables.Advance(entryBytes << board.Size)
		for i, added := range load(MADD(UBFX(flips, row*board.Size, board.Size), size, tables)) {
			sums[i].Set(VADD(H8, sums[i], added))
		}
	}
	stride := VLD1R(H8, ADD(updater, Imm(unsafe.Offsetof(pattern.Updater{}.Stride))))
	child, offsets := Param("child"), Param("offsets")
	for i, before := range load(Param("parent")) {
		contents := VNEG(H8, VADD(H8, VADD(H8, before, placed[i]), VADD(H8, sums[i], sums[i])))
		VStore(child.At(i*VectorBytes), contents)
		centres := VLoadN(updater.At(2*i*VectorBytes), 2)
		VSMLAL(H8, centres[0], contents, stride)
		VSMLAL2(H8, centres[1], contents, stride)
		VStore(offsets.At(2*i*VectorBytes), centres...)
	}
	RET()
}
