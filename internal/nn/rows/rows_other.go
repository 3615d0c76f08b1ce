//go:build !amd64 && !arm64

package rows

func add(sum, matrix []float32, entries []Entry) {
	portableAdd(sum, matrix, entries)
}

func addFixed(sum, matrix []int16, entries []Entry) {
	portableAddFixed(sum, matrix, entries)
}

func dot(products, vector, matrix []float32, entries []Entry) {
	portableDot(products, vector, matrix, entries)
}

func step(weights, means, squares, gradient []float32, constants *[8]float32) {
	portableStep(weights, means, squares, gradient, constants)
}
