package main

import (
	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// highestIndex needs at least a vector of entries, since its last one overlaps the one before.
func highestIndex() {
	const vectorBytes = 32
	TEXT("highestIndexAVX2", NOSPLIT, "func(entries []uint64) (highest uint32)")
	entry, last, highest, upper := base("entries"), size("entries", 3), YMM(), XMM()
	LEAQ(Mem{Base: entry, Index: last, Scale: 1, Disp: -vectorBytes}, last)
	VMOVDQU(Mem{Base: last}, highest)
	Label("vector")
	VPMAXUD(Mem{Base: entry}, highest, highest)
	ADDQ(Imm(vectorBytes), entry)
	CMPQ(entry, last)
	JB(LabelRef("vector"))

	Comment("Fold the even lanes, which hold the indices.")
	VEXTRACTI128(Imm(1), highest, upper)
	VPMAXUD(highest.AsX(), upper, highest.AsX())
	VPUNPCKHQDQ(highest.AsX(), highest.AsX(), upper)
	VPMAXUD(highest.AsX(), upper, upper)
	result := GP32()
	VMOVD(upper, result)
	Store(result, ReturnIndex(0))
	leave()
}

// table emits 32-bit constants.
func table(name string, n int, at func(i int) int) Mem {
	data := GLOBL(name, RODATA|NOPTR)
	for i := range n {
		DATA(4*i, U32(at(i)))
	}
	return data
}

// packer emits a vector or two that start with the entries of those of eight numbers that are
// above 0, and a bit for each of those.
type packer func(numbers Mem, indices reg.VecVirtual) (entries []reg.VecVirtual, kept reg.GPVirtual)

// positives takes numbers of 1<<shift bytes.
func positives(name, parameters string, shift uint64, prepare func() packer) {
	const lanes = 8
	counting, eights := table("counting"+name, lanes, func(i int) int { return i }), table("eights"+name, lanes, func(int) int { return lanes })
	TEXT("positives"+name, NOSPLIT, "func(room []uint64, "+parameters+") (n int)")
	pack := prepare()
	room, numbers, left, n, indices := base("room"), base("numbers"), size("numbers", shift), GP64(), YMM()
	XORL(n.As32(), n.As32())
	VMOVDQU(counting, indices)
	Label("vector")
	entries, kept := pack(Mem{Base: numbers}, indices)
	for i, vector := range entries {
		VMOVUPS(vector, Mem{Base: room, Index: n, Scale: entryBytes, Disp: i * int(vector.Size())})
	}
	POPCNTL(kept.As32(), kept.As32())
	ADDQ(kept, n)
	VPADDD(eights, indices, indices)
	ADDQ(Imm(lanes<<shift), numbers)
	SUBQ(Imm(lanes<<shift), left)
	JNZ(LabelRef("vector"))
	Store(n, ReturnIndex(0))
	leave()
}

// packAVX512 compresses whole entries.
func packAVX512() packer {
	zero := ZMM()
	VPXORD(zero, zero, zero)
	return func(numbers Mem, indices reg.VecVirtual) ([]reg.VecVirtual, reg.GPVirtual) {
		entries, wide, above, kept := ZMM(), ZMM(), K(), GP64()
		VPMOVZXDQ(numbers, entries)
		VPSLLQ(Imm(32), entries, entries)
		VPCMPGTQ(zero, entries, above)
		VPMOVZXDQ(indices, wide)
		VPORQ(wide, entries, entries)
		VPCOMPRESSQ_Z(entries, above, entries)
		KMOVB(above, kept.As32())
		return []reg.VecVirtual{entries}, kept
	}
}

func loadFloats(numbers Mem, values reg.VecVirtual) { VMOVDQU(numbers, values) }

func loadExcess() func(Mem, reg.VecVirtual) {
	bound := broadcastParameter("bound")
	return func(numbers Mem, values reg.VecVirtual) {
		VMOVDQU(numbers, values)
		VSUBPS(bound, values, values)
	}
}

func loadFixed() func(Mem, reg.VecVirtual) {
	unit := broadcastParameter("unit")
	return func(numbers Mem, values reg.VecVirtual) {
		VPMOVSXWD(numbers, values)
		VCVTDQ2PS(values, values)
		VMULPS(unit, values, values)
	}
}

// packAVX2 looks up the order of the lanes that brings the positive ones to the front.
func packAVX2(load func(numbers Mem, values reg.VecVirtual)) packer {
	zero, orders := YMM(), Load(Param("orders"), GP64())
	VPXOR(zero, zero, zero)
	return func(numbers Mem, indices reg.VecVirtual) ([]reg.VecVirtual, reg.GPVirtual) {
		values, order, low, high, kept := YMM(), YMM(), YMM(), YMM(), GP64()
		load(numbers, values)
		VPCMPGTD(zero, values, order)
		VMOVMSKPS(order, kept.As32())
		VPMOVZXBD(Mem{Base: orders, Index: kept, Scale: 8}, order)
		VPERMD(values, order, values)
		VPERMD(indices, order, order)
		VPUNPCKLDQ(values, order, low)
		VPUNPCKHDQ(values, order, high)
		VPERM2I128(Imm(0x20), high, low, values)
		VPERM2I128(Imm(0x31), high, low, order)
		return []reg.VecVirtual{values, order}, kept
	}
}
