//go:build !amd64 && !arm64

package nnue

func update(to, from, rows *Accumulator, added, removed []uint16) {
	portableUpdate(to, from, rows, added, removed)
}

func forward(d *Dense, mover, other *Accumulator, a *Activations) int32 {
	return portableForward(d, mover, other, a)
}
