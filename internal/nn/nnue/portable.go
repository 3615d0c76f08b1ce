package nnue

import (
	"math"
	"unsafe"
)

// These define the results, and the vector kernels repeat them bit for bit.

func portableUpdate(to, from, rows *Accumulator, added, removed []uint16) {
	row := func(feature uint16) *Accumulator {
		return (*Accumulator)(unsafe.Add(unsafe.Pointer(rows), uintptr(feature)*unsafe.Sizeof(*rows)))
	}
	*to = *from
	for _, feature := range added {
		for i, w := range row(feature) {
			to[i] += w
		}
	}
	for _, feature := range removed {
		for i, w := range row(feature) {
			to[i] -= w
		}
	}
}

func clip(x int32) uint8 { return uint8(min(One, max(0, x))) }

func portableForward(d *Dense, mover, other *Accumulator, a *Activations) int32 {
	for i := range Width {
		a.Input[i], a.Input[Width+i] = clip(int32(mover[i])), clip(int32(other[i]))
	}
	portableLayer(&a.First, d.FirstBiases, d.First[:], a.Input[:])
	portableLayer(&a.Second, d.SecondBiases, d.Second[:], a.First[:])
	sum := d.OutputBias
	for i, w := range d.Output {
		sum += int32(w) * int32(a.Second[i])
	}
	return sum
}

func portableLayer(out *[Hidden]uint8, sums [Hidden]int32, weights []Quads, in []uint8) {
	for i := range weights {
		x := [4]uint8(in[4*i:])
		if x == [4]uint8{} {
			continue
		}
		for unit := range weights[i] {
			w := &weights[i][unit]
			sums[unit] += int32(w[0])*int32(x[0]) + int32(w[1])*int32(x[1]) + int32(w[2])*int32(x[2]) + int32(w[3])*int32(x[3])
		}
	}
	for unit, sum := range sums {
		out[unit] = clip(sum >> WeightShift)
	}
}

func portableGate(gradient, inputs *[Inputs]float32, activations *[Inputs]uint8) {
	for i, x := range activations {
		if inputs[i] = float32(x); x == 0 || x == One {
			gradient[i] = 0
		}
	}
}

func portableRound(to *Accumulator, from *[Width]float32) {
	for i, w := range from {
		to[i] = int16(math.RoundToEven(float64(min(math.MaxInt16, max(math.MinInt16, w)))))
	}
}
