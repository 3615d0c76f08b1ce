package quantised

import "github.com/evallab/evallab/internal/compute/kernel"

func forward(n *network, offsets []int32, scratch *Scratch) int32 {
	switch kernel.Active() {
	case kernel.AVX512:
		return forwardAVX512(n, offsets, scratch)
	case kernel.AVX2:
		return forwardAVX2(n, offsets, scratch)
	default:
		return portableForward(n, offsets, scratch)
	}
}

// The generator in gen describes these functions and writes kernels_amd64.s.

//go:noescape
func forwardAVX2(n *network, offsets []int32, scratch *Scratch) (sum int32)

//go:noescape
func forwardAVX512(n *network, offsets []int32, scratch *Scratch) (sum int32)

//go:noescape
func prefetch(n *network, offsets []int32)
