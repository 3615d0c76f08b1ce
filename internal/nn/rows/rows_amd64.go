package rows

import "github.com/evallab/evallab/internal/compute/kernel"

func add(sum, matrix []float32, entries []Entry) {
	switch kernel.Active() {
	case kernel.AVX512:
		addAVX512(sum, matrix, entries)
	case kernel.AVX2:
		addAVX2(sum, matrix, entries)
	default:
		portableAdd(sum, matrix, entries)
	}
}

func addFixed(sum, matrix []int16, entries []Entry) {
	switch kernel.Active() {
	case kernel.AVX512:
		addFixedAVX512(sum, matrix, entries)
	case kernel.AVX2:
		addFixedAVX2(sum, matrix, entries)
	default:
		portableAddFixed(sum, matrix, entries)
	}
}

func dot(products, vector, matrix []float32, entries []Entry) {
	switch kernel.Active() {
	case kernel.AVX512:
		dotAVX512(products, vector, matrix, entries)
	case kernel.AVX2:
		dotAVX2(products, vector, matrix, entries)
	default:
		portableDot(products, vector, matrix, entries)
	}
}

func step(weights, means, squares, gradient []float32, constants *[8]float32) {
	switch kernel.Active() {
	case kernel.AVX512:
		stepAVX512(weights, means, squares, gradient, constants)
	case kernel.AVX2:
		stepAVX2(weights, means, squares, gradient, constants)
	default:
		portableStep(weights, means, squares, gradient, constants)
	}
}

// The generator in gen describes these functions and writes kernels_amd64.s.

//go:noescape
func addAVX2(sum, matrix []float32, entries []Entry)

//go:noescape
func addAVX512(sum, matrix []float32, entries []Entry)

//go:noescape
func addFixedAVX2(sum, matrix []int16, entries []Entry)

//go:noescape
func addFixedAVX512(sum, matrix []int16, entries []Entry)

//go:noescape
func dotAVX2(products, vector, matrix []float32, entries []Entry)

//go:noescape
func dotAVX512(products, vector, matrix []float32, entries []Entry)

//go:noescape
func stepAVX2(weights, means, squares, gradient []float32, constants *[8]float32)

//go:noescape
func stepAVX512(weights, means, squares, gradient []float32, constants *[8]float32)
