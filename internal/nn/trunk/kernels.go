package trunk

import (
	"github.com/evallab/evallab/eval/grid"
	"github.com/evallab/evallab/internal/compute/kernel"
)

// kernels is the loops over a position's cells. The portable ones define the results, and the
// vector ones repeat them bit for bit. None of those checks its bounds.
type kernels struct {
	embed, scatter func(cellRows, table []Row, cells []uint16, planes []grid.Plane)
	filter         func(out, edges, corners, board []Row, places []int32, taps *[Taps]Row, across, down int)
	multiply       func(sums []Row, factors []float32, perSum, perRow int, rows []Row)
	activate       func(sums, residual []Row, bias *Row)
	add, mask      func(deltas, others []Row)
	addProducts    func(sum *Row, a, b []Row)

	embedFixed  func(board []FixedRow, places []int32, table []FixedRow, cells []uint16, planes []grid.Plane)
	filterFixed func(out, board []FixedRow, places []int32, taps *[Taps]FixedRow, across, down int)
	mixFixed    func(board []FixedRow, places []int32, filtered []FixedRow, weights *pointwise)
	scoreFixed  func(scores []CellScores, board []FixedRow, places []int32, head *[Scores]FixedRow)
	drainFixed  func(pooled *FixedRow, board []FixedRow, places []int32)
}

var portable = kernels{embed, scatter, filter, multiply, activate, add, mask, addProducts, embedFixed, filterFixed, mixFixed, scoreFixed, drainFixed}

func activeKernels() *kernels {
	switch kernel.Active() {
	case kernel.Portable:
		return &portable
	case kernel.AVX512:
		return &avx512
	default:
		return &vector
	}
}
