//go:build amd64 || arm64

package trunk

import "github.com/evallab/evallab/eval/grid"

// vector is AVX2 or NEON. The generator in gen writes these and AVX-512 from one description.
var vector = kernels{
	embedVector, scatterVector, filterVector, multiplyVector, activateVector, addVector, maskVector, addProductsVector,
	embedFixedVector, filterFixedVector, mixFixedVector, scoreFixedVector, drainFixedVector,
}

func embedVector(cellRows, table []Row, cells []uint16, planes []grid.Plane)
func scatterVector(cellRows, table []Row, cells []uint16, planes []grid.Plane)
func filterVector(out, edges, corners, board []Row, places []int32, taps *[Taps]Row, across, down int)
func multiplyVector(sums []Row, factors []float32, perSum, perRow int, rows []Row)
func activateVector(sums, residual []Row, bias *Row)
func addVector(deltas, others []Row)
func maskVector(deltas, others []Row)
func addProductsVector(sum *Row, a, b []Row)

func embedFixedVector(board []FixedRow, places []int32, table []FixedRow, cells []uint16, planes []grid.Plane)
func filterFixedVector(out, board []FixedRow, places []int32, taps *[Taps]FixedRow, across, down int)
func mixFixedVector(board []FixedRow, places []int32, filtered []FixedRow, weights *pointwise)
func scoreFixedVector(scores []CellScores, board []FixedRow, places []int32, head *[Scores]FixedRow)
func drainFixedVector(pooled *FixedRow, board []FixedRow, places []int32)
