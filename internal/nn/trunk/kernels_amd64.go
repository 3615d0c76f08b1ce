package trunk

import "github.com/evallab/evallab/eval/grid"

var avx512 = kernels{
	embedAVX512, scatterAVX512, filterAVX512, multiplyAVX512, activateAVX512, addAVX512, maskAVX512, addProductsAVX512,
	embedFixedAVX512, filterFixedAVX512, mixFixedAVX512, scoreFixedAVX512, drainFixedAVX512,
}

func embedAVX512(cellRows, table []Row, cells []uint16, planes []grid.Plane)
func scatterAVX512(cellRows, table []Row, cells []uint16, planes []grid.Plane)
func filterAVX512(out, edges, corners, board []Row, places []int32, taps *[Taps]Row, across, down int)
func multiplyAVX512(sums []Row, factors []float32, perSum, perRow int, rows []Row)
func activateAVX512(sums, residual []Row, bias *Row)
func addAVX512(deltas, others []Row)
func maskAVX512(deltas, others []Row)
func addProductsAVX512(sum *Row, a, b []Row)

func embedFixedAVX512(board []FixedRow, places []int32, table []FixedRow, cells []uint16, planes []grid.Plane)
func filterFixedAVX512(out, board []FixedRow, places []int32, taps *[Taps]FixedRow, across, down int)
func mixFixedAVX512(board []FixedRow, places []int32, filtered []FixedRow, weights *pointwise)
func scoreFixedAVX512(scores []CellScores, board []FixedRow, places []int32, head *[Scores]FixedRow)
func drainFixedAVX512(pooled *FixedRow, board []FixedRow, places []int32)
