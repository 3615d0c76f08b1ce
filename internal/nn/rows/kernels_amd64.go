package rows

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
