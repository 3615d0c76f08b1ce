package rows

import "github.com/evallab/evallab/internal/compute/kernel"

func add(sum, matrix []float32, entries []Entry) {
	if kernel.Active() == kernel.NEON {
		addNEON(sum, matrix, entries)
	} else {
		portableAdd(sum, matrix, entries)
	}
}

func addFixed(sum, matrix []int16, entries []Entry) {
	if kernel.Active() == kernel.NEON {
		addFixedNEON(sum, matrix, entries)
	} else {
		portableAddFixed(sum, matrix, entries)
	}
}

func dot(products, vector, matrix []float32, entries []Entry) {
	if kernel.Active() == kernel.NEON {
		dotNEON(products, vector, matrix, entries)
	} else {
		portableDot(products, vector, matrix, entries)
	}
}

func step(weights, means, squares, gradient []float32, constants *[8]float32) {
	if kernel.Active() == kernel.NEON {
		stepNEON(weights, means, squares, gradient, constants)
	} else {
		portableStep(weights, means, squares, gradient, constants)
	}
}

// The generator in gen/arm64 describes these functions and writes kernels_arm64.s.

//go:noescape
func addNEON(sum, matrix []float32, entries []Entry)

//go:noescape
func addFixedNEON(sum, matrix []int16, entries []Entry)

//go:noescape
func dotNEON(products, vector, matrix []float32, entries []Entry)

//go:noescape
func stepNEON(weights, means, squares, gradient []float32, constants *[8]float32)
