package rating

import (
	"slices"

	"github.com/evallab/evallab/internal/compute/strictmath"
)

// invert is Gauss-Jordan elimination. The matrix must be positive definite, and so needs no pivoting.
// A library's solver would round differently on each architecture.
func invert(matrix [][]float64) [][]float64 {
	n := len(matrix)
	rows := make([][]float64, n)
	for i := range rows {
		rows[i] = slices.Concat(matrix[i], make([]float64, n))
		rows[i][n+i] = 1
	}
	for i, pivotRow := range rows {
		pivot := pivotRow[i]
		for j := range pivotRow {
			pivotRow[j] /= pivot
		}
		for k, row := range rows {
			if k != i {
				strictmath.AddScaled(row, -row[i], pivotRow)
			}
		}
	}
	for i := range rows {
		rows[i] = rows[i][n:]
	}
	return rows
}

// times returns the product of a matrix and a vector.
func times(matrix [][]float64, vector []float64) []float64 {
	product := make([]float64, len(matrix))
	for i, row := range matrix {
		product[i] = strictmath.Dot(row, vector)
	}
	return product
}
