// Package rows holds the kernels of networks. Each works on the rows of a matrix that a
// sparse vector picks. The portable functions define the results, and the vector
// kernels repeat them bit for bit: no multiplication is fused with an addition.
package rows

import "fmt"

//go:generate go run -C gen . -out ../kernels_amd64.s
//go:generate go run -C gen ./arm64 -out ../kernels_arm64.s

// Entry is one entry of a sparse vector.
type Entry struct {
	Index int32
	Value float32
}

// Multiple divides the length of every row, so that rows fill whole vectors.
const Multiple = 32

// Add adds to sum each row that an entry names, times the entry's value. A row is as long as sum.
func Add(sum, matrix []float32, entries []Entry) {
	if check(len(sum), len(matrix), entries) {
		add(sum, matrix, entries)
	}
}

// AddFixed is [Add] in 16-bit fixed point. Each product is rounded, and the sum saturates.
func AddFixed(sum, matrix []int16, entries []Entry) {
	if check(len(sum), len(matrix), entries) {
		addFixed(sum, matrix, entries)
	}
}

// Dot sets products[i] to the dot product of a vector and the row that entries[i] names.
func Dot(products, vector, matrix []float32, entries []Entry) {
	if check(len(vector), len(matrix), entries) {
		dot(products[:len(entries)], vector, matrix, entries)
	}
}

// Step is one update of Kingma and Ba's Adam, with Loshchilov and Hutter's weight decay (AdamW).
type Step struct {
	// Beta1 and Beta2 are the decay rates of the two moments.
	Beta1, Beta2 float32
	// Rate is the learning rate, with the bias correction.
	Rate, Epsilon float32
	// Keep is the share of a weight that its decay leaves.
	Keep float32
}

// floor is added to every gradient, so that idle moments do not sink to subnormal
// numbers, on which some processors are a hundred times slower.
const floor = 1e-15

// Take updates weights and their moments, and clears the gradient.
func (s Step) Take(weights, means, squares, gradient []float32) {
	n := len(gradient)
	check(n, n, nil)
	step(weights[:n], means[:n], squares[:n], gradient, s.constants())
}

func (s Step) constants() *[8]float32 {
	return &[8]float32{s.Beta1, 1 - s.Beta1, s.Beta2, 1 - s.Beta2, s.Rate, s.Epsilon, s.Keep, floor}
}

// check is the bounds check that the assembly lacks, and reports whether there is work.
func check(width, size int, entries []Entry) bool {
	highest := highestIndex(entries)
	if width == 0 || width%Multiple != 0 || (uint64(highest)+1)*uint64(width) > uint64(size) {
		panic(fmt.Sprintf("rows: row %d of length %d in a matrix of %d numbers", highest, width, size))
	}
	return len(entries) > 0
}
