package quantised

import "github.com/evallab/evallab/internal/compute/kernel"

func forward(n *network, offsets []int32, scratch *Scratch) int32 {
	if kernel.Active() == kernel.NEON {
		return int32(forwardNEON(n, offsets, scratch))
	}
	return portableForward(n, offsets, scratch)
}

// The generator in gen/arm64 writes this to kernels_arm64.s. The sum is in the low 32 bits.
//
//go:noescape
func forwardNEON(n *network, offsets []int32, scratch *Scratch) (sum uint64)
