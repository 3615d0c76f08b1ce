// Command arm64 writes the NEON kernels of an NNUE. Run it with make generate.
package main

import (
	. "github.com/evallab/evallab/internal/compute/neon"
	"github.com/evallab/evallab/internal/nn/nnue/gen/layout"
)

func main() {
	update()
	forward()
	Generate()
}

// update holds half a row in 16 registers.
func update() {
	const half = layout.RowBytes / 2
	Function("updateNEON", "to", "from", "rows", "added[]", "removed[]")
	for at := 0; at < layout.RowBytes; at += half {
		sums, rows := VLoadN(Param("from").At(at), half/VectorBytes), Param("rows")
		for i, list := range []string{"added", "removed"} {
			features, left, done := Param(list+"_base"), Param(list+"_len"), NewLabel("done")
			CBZ(left, done)
			Repeat(left, 1, func() {
				row := ADD(rows, Load16(features.At(0)).Left(layout.RowShift))
				for k := 0; k < len(sums); k += 2 {
					for j, weights := range VLoadN(row.At(at+k*VectorBytes), 2) {
						sums[k+j].Set([]func(Lanes, V, V) V{VADD, VSUB}[i](H8, sums[k+j], weights))
					}
				}
				features.Advance(2)
			})
			done.Here()
		}
		VStore(Param("to").At(at), sums...)
	}
	RET()
}

func forward() {
	Function("forwardNEON", "d", "mover", "other", "a")
	d, a, zero := Param("d"), Param("a"), VMOVI(0)
	for half, name := range []string{"mover", "other"} {
		from := Param(name)
		for at := 0; at < layout.Width; at += VectorBytes {
			pair := VLoadN(from.At(2*at), 2)
			VStore(a.At(half*layout.Width+at), VSMAX(B16, narrow(B16, pair[0], pair[1]), zero))
		}
	}
	field := func(of R, at int) R { return ADD(of, MOV(Imm(at))) }
	VStore(a.At(layout.FirstUnits), layer(field(d, layout.FirstWeights), field(d, layout.FirstBiases), MOV(a), layout.Inputs, zero)...)
	units := layer(field(d, layout.SecondWeights), field(d, layout.SecondBiases), field(a, layout.FirstUnits), layout.Hidden, zero)
	VStore(a.At(layout.SecondUnits), units...)

	sum, output := VMOVI(0), field(d, layout.OutputWeights)
	for i, weights := range VLoadN(output.At(0), len(units)) {
		VSADALP(H8, sum, VSMULL(B16, weights, units[i]))
		VSADALP(H8, sum, VSMULL2(B16, weights, units[i]))
	}
	Return("sum", ADD(VUMOV(S4, VADDV(S4, sum), 0), Load32(output.At(layout.OutputBias-layout.OutputWeights))))
}

// narrow saturates two vectors into one of the lanes l.
func narrow(l Lanes, low, high V) V {
	both := VSQXTN(l, low)
	VSQXTN2(l, both, high)
	return both
}

// layer returns the activations of a dense layer. Two products fit in 16 bits, since no activation is above 127.
// A unit has two lanes of 32 bits, which are added last.
func layer(weights, biases, in R, inputs int, zero V) (units []V) {
	var sums [layout.QuadsBytes / VectorBytes][2]V
	for i := range sums {
		sums[i] = [2]V{VMOVI(0), VMOVI(0)}
	}
	Repeat(MOV(Imm(inputs)), 8, func() {
		first, second := VLD1R(S4, in), VLD1R(S4, ADD(in, Imm(4)))
		for i, sum := range sums {
			ofFirst, ofSecond := VLoad(weights.At(i*VectorBytes)), VLoad(weights.At(layout.QuadsBytes+i*VectorBytes))
			low, high := VSMULL(B16, ofFirst, first), VSMULL2(B16, ofFirst, first)
			VSMLAL(B16, low, ofSecond, second)
			VSMLAL2(B16, high, ofSecond, second)
			VSADALP(H8, sum[0], low)
			VSADALP(H8, sum[1], high)
		}
		in.Advance(8)
		weights.Advance(2 * layout.QuadsBytes)
	})
	four := func(i int) V {
		return VSSHR(S4, VADD(S4, VADDP(S4, sums[i][0], sums[i][1]), VLoad(biases.At(i*VectorBytes))), layout.WeightShift)
	}
	for i := 0; i < len(sums); i += 4 {
		units = append(units, VSMAX(B16, narrow(B16, narrow(H8, four(i), four(i+1)), narrow(H8, four(i+2), four(i+3))), zero))
	}
	return units
}
