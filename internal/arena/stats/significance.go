package stats

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"
)

// P returns the two-sided p-value of a mean of 0.5. It is below [Level] exactly
// when the interval leaves one half out.
func (p Proportion) P() float64 {
	return 2 * distuv.UnitNormal.Survival(math.Abs(2*p.Mean-1)*math.Sqrt(p.Count))
}

// MeanP is Student's two-sided p-value, which agrees with [Mean] in the same way.
// It takes two or more values.
func MeanP(values []float64, supposed float64) float64 {
	n := float64(len(values))
	mean, deviation := stat.MeanStdDev(values, nil)
	switch {
	case mean == supposed:
		return 1
	case deviation == 0:
		return 0
	}
	return 2 * distuv.StudentsT{Sigma: 1, Nu: n - 1}.Survival(math.Abs(mean-supposed)/deviation*math.Sqrt(n))
}

// Holm adjusts a family of p-values, so that the chance of any false finding among
// those below a level is at most that level, however the tests are related.
func Holm(p []float64) []float64 {
	order := make([]int, len(p))
	for i := range order {
		order[i] = i
	}
	slices.SortFunc(order, func(a, b int) int { return cmp.Compare(p[a], p[b]) })
	adjusted, highest := make([]float64, len(p)), 0.0
	for rank, i := range order {
		highest = max(highest, min(1, float64(len(p)-rank)*p[i]))
		adjusted[i] = highest
	}
	return adjusted
}
