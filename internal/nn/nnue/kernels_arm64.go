package nnue

import "github.com/evallab/evallab/internal/compute/kernel"

func update(to, from, rows *Accumulator, added, removed []uint16) {
	if kernel.Active() == kernel.NEON {
		updateNEON(to, from, rows, added, removed)
	} else {
		portableUpdate(to, from, rows, added, removed)
	}
}

func forward(d *Dense, mover, other *Accumulator, a *Activations) int32 {
	if kernel.Active() == kernel.NEON {
		return int32(forwardNEON(d, mover, other, a))
	}
	return portableForward(d, mover, other, a)
}

// The generator in gen/arm64 writes these to kernels_arm64.s. The sum is in the low 32 bits.

//go:noescape
func updateNEON(to, from, rows *Accumulator, added, removed []uint16)

//go:noescape
func forwardNEON(d *Dense, mover, other *Accumulator, a *Activations) (sum uint64)
