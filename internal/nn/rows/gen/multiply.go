package main

import (
	"fmt"

	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// entryBytesAhead is how much of the matrix is being prefetched.
const entryBytesAhead = 48 * shortestRow

// multiply makes a pass over all the vectors for each tile of the rows.
func (t target) multiply() {
	const endBytes = 8
	TEXT("multiply"+t.name, NOSPLIT, "func(products, matrix []float32, width int, entries []uint64, ends []int)")
	products, matrix, rowBytes, entries := base("products"), base("matrix"), widthInBytes(), base("entries")
	lastEntry, lastEnd := lastOf("entries", entryBytes), lastOf("ends", endBytes)
	t.eachTile([]reg.Register{products, matrix}, func(tile int) {
		vector, more, done := fmt.Sprint("vector", tile), fmt.Sprint("entry", tile), fmt.Sprint("done", tile)
		end, entry, product, stop := base("ends"), base("entries"), GP64(), GP64()
		MOVQ(products, product)
		Label(vector)
		sums := t.zeros(tile)
		MOVQ(Mem{Base: end}, stop)
		LEAQ(Mem{Base: entries, Index: stop, Scale: entryBytes}, stop)
		CMPQ(entry, stop)
		JAE(LabelRef(done))
		Label(more)
		later := offsetOf(ahead(entry, entryBytesAhead/(tile*t.bytes)*entryBytes, lastEntry), rowBytes)
		for line := 0; line < tile*t.bytes; line += lineBytes {
			PREFETCHT0(Mem{Base: matrix, Index: later, Scale: 1, Disp: line})
		}
		t.addEntry(sums, matrix, rowBytes, entry)
		CMPQ(entry, stop)
		JB(LabelRef(more))
		Label(done)
		for i, sum := range sums {
			VMOVUPS(sum, Mem{Base: product, Disp: i * t.bytes})
		}
		ADDQ(rowBytes, product)
		ADDQ(Imm(endBytes), end)
		CMPQ(end, lastEnd)
		JBE(LabelRef(vector))
	})
	leave()
}
