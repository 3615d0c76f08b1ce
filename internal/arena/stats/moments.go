package stats

import (
	"math"

	"github.com/evallab/evallab/internal/compute/strictmath"
)

// Average returns the mean alone, or NaN for no values.
func Average(values []float64) float64 { return strictmath.Sum(values) / float64(len(values)) }

// MeanStdDev returns the mean and the sample standard deviation of two or more values.
func MeanStdDev(values []float64) (mean, deviation float64) {
	return Average(values), math.Sqrt(comoment(values, values) / float64(len(values)-1))
}

// Correlation returns Pearson's r, or NaN if x or y is constant.
func Correlation(x, y []float64) float64 {
	return comoment(x, y) / math.Sqrt(comoment(x, x)*comoment(y, y))
}

// comoment sums the products of deviations from the means, by the corrected two-pass algorithm of
// Chan, Golub and LeVeque, "Algorithms for computing the sample variance".
func comoment(x, y []float64) float64 {
	meanX, meanY := Average(x), Average(y)
	var products, errorX, errorY float64
	for i := range x {
		dx, dy := x[i]-meanX, y[i]-meanY
		products += float64(dx * dy)
		errorX += dx
		errorY += dy
	}
	return products - errorX*errorY/float64(len(x))
}
