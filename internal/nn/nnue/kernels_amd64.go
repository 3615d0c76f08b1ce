package nnue

import "github.com/evallab/evallab/internal/compute/kernel"

func update(to, from, rows *Accumulator, added, removed []uint16) {
	switch kernel.Active() {
	case kernel.AVX512:
		updateAVX512(to, from, rows, added, removed)
	case kernel.AVX2:
		updateAVX2(to, from, rows, added, removed)
	default:
		portableUpdate(to, from, rows, added, removed)
	}
}

func forward(d *Dense, mover, other *Accumulator, a *Activations) int32 {
	switch kernel.Active() {
	case kernel.AVX512:
		return forwardAVX512(d, mover, other, a)
	case kernel.AVX2:
		return forwardAVX2(d, mover, other, a)
	default:
		return portableForward(d, mover, other, a)
	}
}

func gate(gradient, inputs *[Inputs]float32, activations *[Inputs]uint8) {
	if kernel.Active() == kernel.Portable {
		portableGate(gradient, inputs, activations)
	} else {
		gateAVX2(gradient, inputs, activations)
	}
}

func round(to *Accumulator, from *[Width]float32) {
	if kernel.Active() == kernel.Portable {
		portableRound(to, from)
	} else {
		roundAVX2(to, from)
	}
}

// The generator in gen describes these functions and writes kernels_amd64.s.

//go:noescape
func updateAVX2(to, from, rows *Accumulator, added, removed []uint16)

//go:noescape
func updateAVX512(to, from, rows *Accumulator, added, removed []uint16)

//go:noescape
func forwardAVX2(d *Dense, mover, other *Accumulator, a *Activations) (sum int32)

//go:noescape
func forwardAVX512(d *Dense, mover, other *Accumulator, a *Activations) (sum int32)

//go:noescape
func gateAVX2(gradient, inputs *[Inputs]float32, activations *[Inputs]uint8)

//go:noescape
func roundAVX2(to *Accumulator, from *[Width]float32)
