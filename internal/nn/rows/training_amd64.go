package rows

import "github.com/evallab/evallab/internal/compute/kernel"

func (s Step) takeRows(p Parameters, updates []Update, deltas []float32, terms []Entry) {
	switch kernel.Active() {
	case kernel.AVX512:
		takeRowsAVX512(p.Weights, p.Means, p.Squares, p.Width, updates, deltas, terms, s.constants())
	case kernel.AVX2:
		takeRowsAVX2(p.Weights, p.Means, p.Squares, p.Width, updates, deltas, terms, s.constants())
	default:
		s.takeEachRow(p, updates, deltas, terms)
	}
}

// The generator in gen describes these functions and writes training_amd64.s.

//go:noescape
func takeRowsAVX2(weights, means, squares []float32, width int, updates []Update, deltas []float32, terms []Entry, constants *[8]float32)

//go:noescape
func takeRowsAVX512(weights, means, squares []float32, width int, updates []Update, deltas []float32, terms []Entry, constants *[8]float32)

//go:noescape
func prefetch(matrix []float32, width int, entries []Entry)
