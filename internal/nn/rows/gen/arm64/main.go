// Command arm64 writes the NEON kernels of networks. Run it with make generate.
package main

import . "github.com/evallab/evallab/internal/compute/neon"

const (
	entryBytes = 8
	valueAt    = 4
	// multiple is rows.Multiple.
	multiple = 32
	// widestTile is the most vectors of a sum that stay in registers.
	widestTile = 16
)

func main() {
	add()
	addFixed()
	dot()
	step()
	Generate()
}

// size returns the bytes in a slice whose elements fill the given lanes.
func size(slice string, l Lanes) R { return LSL(Param(slice+"_len"), Imm(l)) }

// eachEntry emits a loop over the entries, of which there is at least one.
func eachEntry(matrix, rowBytes R, body func(row, entry R)) {
	entry := Param("entries_base")
	Repeat(Param("entries_len"), 1, func() {
		body(MADD(Load32(entry.At(0)), rowBytes, matrix), entry)
		entry.Advance(entryBytes)
	})
}

// inTiles emits a pass over the entries for each stretch of the sum, as wide as fits in registers.
func inTiles(l Lanes, addRow func(sums []V, row, entry R)) {
	sum, matrix, rowBytes := Param("sum_base"), Param("matrix_base"), size("sum", l)
	left := MOV(rowBytes)
	for tile := widestTile; tile*VectorBytes >= multiple<<l; tile /= 2 {
		again, narrower := NewLabel("tile").Here(), NewLabel("narrower")
		CMP(left, Imm(tile*VectorBytes))
		BIf(LT, narrower)
		sums := VLoadN(sum.At(0), tile)
		eachEntry(matrix, rowBytes, func(row, entry R) { addRow(sums, row, entry) })
		VStore(sum.At(0), sums...)
		sum.Advance(tile * VectorBytes)
		matrix.Advance(tile * VectorBytes)
		left.Set(SUB(left, Imm(tile*VectorBytes)))
		B(again)
		narrower.Here()
	}
	RET()
}

// eachVector gives body each sum with its vector of the row, four at a time.
func eachVector(sums []V, row R, body func(sum, weights V)) {
	const n = 4
	for first := 0; first < len(sums); first += n {
		weights := VLoadN(row.At(first*VectorBytes), n)
		Interleave(n, func(i int) { body(sums[first+i], weights[i]) })
	}
}

func add() {
	Function("addNEON", "sum[]", "matrix[]", "entries[]")
	inTiles(S4, func(sums []V, row, entry R) {
		value := VLD1R(S4, ADD(entry, Imm(valueAt)))
		eachVector(sums, row, func(sum, weights V) { sum.Set(VFADD(sum, VFMUL(weights, value))) })
	})
}

func addFixed() {
	const fractionBits, floatOne = 15, 0x3f800000
	Function("addFixedNEON", "sum[]", "matrix[]", "entries[]")
	one := MOV(Imm(floatOne))
	inTiles(H8, func(sums []V, row, entry R) {
		scale, added := NewLabel("scale"), NewLabel("added")
		Comment("Most features are 1, and Neoverse multiplies far slower than it adds.")
		CMP(Load32(entry.At(valueAt)), one)
		BIf(NE, scale)
		eachVector(sums, row, func(sum, weights V) { sum.Set(VSQADD(H8, sum, weights)) })
		B(added)

		scale.Here()
		value := VFCVTZS(VLD1R(S4, ADD(entry, Imm(valueAt))), fractionBits)
		doubled := VADD(S4, value, value)
		whole, fraction := VDUPLane(H8, doubled, 1), VUSHR(H8, VDUPLane(H8, doubled, 0), 1)
		eachVector(sums, row, func(sum, weights V) {
			product := VSQRDMULH(H8, weights, fraction)
			VMLA(H8, product, weights, whole)
			sum.Set(VSQADD(H8, sum, product))
		})
		added.Here()
	})
}

func dot() {
	Function("dotNEON", "products[]", "vector[]", "matrix[]", "entries[]")
	products, rowBytes := Param("products_base"), size("vector", S4)
	eachEntry(Param("matrix_base"), rowBytes, func(row, _ R) {
		lanes, vector := []V{VMOVI(0), VMOVI(0), VMOVI(0), VMOVI(0)}, Param("vector_base")
		Repeat(Param("vector_len"), multiple, func() {
			for offset := 0; offset < 4*multiple; offset += len(lanes) * VectorBytes {
				a, b := VLoadN(row.At(offset), len(lanes)), VLoadN(vector.At(offset), len(lanes))
				Interleave(len(lanes), func(i int) { lanes[i].Set(VFADD(lanes[i], VFMUL(a[i], b[i]))) })
			}
			row.Advance(4 * multiple)
			vector.Advance(4 * multiple)
		})

		Comment("Fold the lanes in halves.")
		four := VFADD(VFADD(lanes[0], lanes[2]), VFADD(lanes[1], lanes[3]))
		two := VFADD(four, VEXT(four, four, VectorBytes/2))
		VStore32(products, VFADDP(two, two))
		products.Advance(4)
	})
	RET()
}

func step() {
	const n = 2 // vectors in an iteration
	Function("stepNEON", "weights[]", "means[]", "squares[]", "gradient[]", "constants")
	var c [8]V
	constants := VLoadN(Param("constants").At(0), 2)
	for i := range c {
		c[i] = VDUPLane(S4, constants[i/4], i%4)
	}
	beta1, rest1, beta2, rest2, rate, epsilon, keep, floor := c[0], c[1], c[2], c[3], c[4], c[5], c[6], c[7]
	arrays := []R{Param("weights_base"), Param("means_base"), Param("squares_base"), Param("gradient_base")}
	zero := VMOVI(0)

	Repeat(size("gradient", S4), n*VectorBytes, func() {
		var parts [4][]V
		for i, array := range arrays {
			parts[i] = VLoadN(array.At(0), n)
		}
		weights, means, squares, gradient := parts[0], parts[1], parts[2], parts[3]
		Interleave(n, func(i int) {
			g := VFADD(gradient[i], floor)
			gradient[i] = zero
			means[i] = VFADD(VFMUL(means[i], beta1), VFMUL(g, rest1))
			squares[i] = VFADD(VFMUL(squares[i], beta2), VFMUL(VFMUL(g, g), rest2))
			change := VFDIV(VFMUL(means[i], rate), VFADD(VFSQRT(squares[i]), epsilon))
			weights[i] = VFSUB(VFMUL(weights[i], keep), change)
		})
		for i, array := range arrays {
			VStore(array.At(0), parts[i]...)
			array.Advance(n * VectorBytes)
		}
	})
	RET()
}
