// Command arm64 writes the NEON kernel of quantised models. Run it with make generate.
package main

import (
	. "github.com/evallab/evallab/internal/compute/neon"
	"github.com/evallab/evallab/internal/nn/quantised/gen/layout"
)

// A block of units fills these vectors, and twice as many while it is summed in 32 bits.
const blockUnits, blockVectors = layout.BlockBytes / 2, layout.BlockBytes / VectorBytes

func main() {
	Function("forwardNEON", "n", "offsets[]", "scratch")
	network, units, zero := Param("n"), Param("scratch"), VMOVI(0)
	firstLayer(network, units, zero)
	denseLayers(network, units, zero)
	Return("sum", output(network, units))
	Generate()
}

func lengthOf(base R, slice int) R { return Load64(base.At(slice + layout.LengthAt)) }

func firstLayer(network, units R, zero V) {
	rows, biases, to := Load64(network.At(layout.RowsAt)), Load64(network.At(layout.BiasesAt)), MOV(units)
	Repeat(lengthOf(network, layout.BiasesAt), blockUnits, func() {
		sums, offsets := VLoadN(biases.At(0), blockVectors), Param("offsets_base")
		Repeat(Param("offsets_len"), layout.Multiple, func() {
			for k := range layout.Multiple {
				for i, weights := range VLoadN(ADD(rows, Load32(offsets.At(4*k)).Left(1)).At(0), blockVectors) {
					sums[i].Set(VADD(H8, sums[i], weights))
				}
			}
			offsets.Advance(4 * layout.Multiple)
		})
		for i, sum := range sums {
			sums[i] = VSMAX(H8, sum, zero)
		}
		VStore(to.At(0), sums...)
		for _, pointer := range []R{rows, biases, to} {
			pointer.Advance(layout.BlockBytes)
		}
	})
}

// denseLayers leaves units at the last layer's. The two halves of the scratch take turns.
func denseLayers(network, units R, zero V) {
	layer, layers, inputs := Load64(network.At(layout.LayersAt)), lengthOf(network, layout.LayersAt), lengthOf(network, layout.BiasesAt)
	spare, done := ADD(units, Imm(layout.ScratchBytes)), NewLabel("output")
	CBZ(layers, done)
	Repeat(layers, 1, func() {
		weights, biases, to := Load64(layer.At(layout.WeightsAt)), Load64(layer.At(layout.DenseBiasesAt)), MOV(spare)
		Repeat(lengthOf(layer, layout.DenseBiasesAt), blockUnits, func() {
			VStore(to.At(0), denseBlock(weights, biases, units, inputs, zero)...)
			biases.Advance(2 * layout.BlockBytes)
			to.Advance(layout.BlockBytes)
		})
		read := MOV(units)
		units.Set(MOV(spare))
		spare.Set(MOV(read))
		inputs.Set(lengthOf(layer, layout.DenseBiasesAt))
		layer.Advance(layout.DenseBytes)
	})
	done.Here()
}

// denseBlock returns 32 units, and moves weights on to the next block's. A unit has a lane for
// its even inputs and one for the odd ones, which are added last.
func denseBlock(weights, biases, units, inputs R, zero V) (block []V) {
	var sums [2 * blockVectors][2]V
	for i := range sums {
		sums[i] = [2]V{VMOVI(0), VMOVI(0)}
	}
	from := MOV(units)
	Repeat(MOV(inputs), 2, func() {
		pair := VLD1R(S4, from)
		for i, w := range VLoadN(weights.At(0), len(sums)) {
			VSMLAL(H8, sums[i][0], w, pair)
			VSMLAL2(H8, sums[i][1], w, pair)
		}
		from.Advance(4)
		weights.Advance(len(sums) * VectorBytes)
	})
	four := func(i int) V {
		return VSSHR(S4, VADD(S4, VADDP(S4, sums[i][0], sums[i][1]), VLoad(biases.At(i*VectorBytes))), layout.DenseShift)
	}
	for i := range blockVectors {
		eight := VSQXTN(H8, four(2*i))
		VSQXTN2(H8, eight, four(2*i+1))
		block = append(block, VSMAX(H8, eight, zero))
	}
	return block
}

func output(network, units R) R {
	outputs, sums := Load64(network.At(layout.OutputsAt)), [2]V{VMOVI(0), VMOVI(0)}
	Repeat(lengthOf(network, layout.OutputsAt), VectorBytes/2, func() {
		x, w := VLoad(units.At(0)), VLoad(outputs.At(0))
		VSMLAL(H8, sums[0], x, w)
		VSMLAL2(H8, sums[1], x, w)
		units.Advance(VectorBytes)
		outputs.Advance(VectorBytes)
	})
	return VUMOV(S4, VADDV(S4, VADD(S4, sums[0], sums[1])), 0)
}
