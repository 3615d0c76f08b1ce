//go:build !amd64

package nnue

func gate(gradient, inputs *[Inputs]float32, activations *[Inputs]uint8) {
	portableGate(gradient, inputs, activations)
}

func round(to *Accumulator, from *[Width]float32) { portableRound(to, from) }
