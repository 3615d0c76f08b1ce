package main

import (
	"fmt"

	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

const (
	lineBytes = 64
	// shortestRow is the bytes of rows.Multiple numbers.
	shortestRow = 128
)

func widthInBytes() reg.Register {
	n := Load(Param("width"), GP64())
	SHLQ(Imm(2), n)
	return n
}

// lastOf returns the address of a slice's last element.
func lastOf(slice string, elementBytes int) reg.Register {
	last := Load(Param(slice).Len(), GP64())
	IMUL3Q(Imm(uint64(elementBytes)), last, last)
	LEAQ(Mem{Base: base(slice), Index: last, Scale: 1, Disp: -elementBytes}, last)
	return last
}

// ahead returns an address some bytes on, but not beyond the last.
func ahead(address reg.Register, bytes int, last reg.Register) reg.Register {
	later := GP64()
	LEAQ(Mem{Base: address, Disp: bytes}, later)
	CMPQ(later, last)
	CMOVQHI(last, later)
	return later
}

// offsetOf returns where the row starts whose number is at an address.
func offsetOf(address, rowBytes reg.Register) reg.Register {
	offset := GP64()
	MOVL(Mem{Base: address}, offset.As32())
	IMULQ(rowBytes, offset)
	return offset
}

// eachTile emits a pass for each stretch of the columns, as wide as fits in registers, and moves the matrices on.
func (t target) eachTile(matrices []reg.Register, pass func(tile int)) {
	left := widthInBytes()
	for tile := t.tile; tile*t.bytes >= shortestRow; tile /= 2 {
		again, narrower := fmt.Sprint("tile", tile), fmt.Sprint("below", tile)
		Label(again)
		CMPQ(left, U32(tile*t.bytes))
		JB(LabelRef(narrower))
		pass(tile)
		for _, matrix := range matrices {
			ADDQ(U32(tile*t.bytes), matrix)
		}
		SUBQ(U32(tile*t.bytes), left)
		JMP(LabelRef(again))
		Label(narrower)
	}
}

func (t target) zeros(n int) []reg.VecVirtual {
	vectors := make([]reg.VecVirtual, n)
	for i := range vectors {
		vectors[i] = t.vector()
		VXORPS(vectors[i], vectors[i], vectors[i])
	}
	return vectors
}

// addEntry adds an entry's row, times its value, to a tile of sums, and goes on to the next entry.
func (t target) addEntry(sums []reg.VecVirtual, matrix, rowBytes, entry reg.Register) {
	row, factor := offsetOf(entry, rowBytes), t.vector()
	ADDQ(matrix, row)
	VBROADCASTSS(Mem{Base: entry, Disp: 4}, factor)
	for i, sum := range sums {
		product := t.vector()
		VMULPS(Mem{Base: row, Disp: i * t.bytes}, factor, product)
		VADDPS(product, sum, sum)
	}
	ADDQ(Imm(entryBytes), entry)
}
