// Package stats estimates means with 95% intervals, and tests them.
package stats

import (
	"cmp"
	"math"
	"slices"

	"github.com/evallab/evallab/internal/compute/strictmath"
)

// Level is the significance level: the chance that an interval misses, or of a false positive.
const Level = 0.05

// Z is half the width of an interval, in standard errors.
var Z = 1.9599639845400536

// Estimate is a mean with a 95% interval. The bounds are NaN if there was too
// little data for one, and so is the mean if there was none.
type Estimate struct{ Mean, Low, High float64 }

// HasInterval reports whether the bounds are known.
func (e Estimate) HasInterval() bool { return !math.IsNaN(e.Low) }

// Mean returns the mean of independent values with Student's interval.
func Mean(values []float64) Estimate {
	unknown := math.NaN()
	switch len(values) {
	case 0:
		return Estimate{unknown, unknown, unknown}
	case 1:
		return Estimate{values[0], unknown, unknown}
	}
	n := float64(len(values))
	mean, deviation := MeanStdDev(values)
	margin := Critical(len(values)) * deviation / math.Sqrt(n)
	return Estimate{mean, mean - margin, mean + margin}
}

// Jackknife returns a statistic of some independent groups with Tukey's interval,
// given its values with each group left out in turn.
func Jackknife(whole float64, withoutEach []float64) Estimate {
	spread := Mean(withoutEach)
	margin := float64((spread.High - spread.Mean) * float64(len(withoutEach)-1))
	return Estimate{whole, whole - margin, whole + margin}
}

// Share returns the mean of one or more independent values from 0 to 1.
func Share(values []float64) Estimate { return ProportionOf(values).Estimate() }

// Proportion is a binomial proportion. Count is its effective sample size, and need not be whole.
type Proportion struct{ Mean, Count float64 }

// PseudoObservations are added so that a few identical values cannot give a narrow interval.
const PseudoObservations = 2

// ProportionOf returns the binomial proportion that is as precise as the mean of one or more
// independent values from 0 to 1. Values in between vary less than coin tosses with the same
// mean, which raises the effective sample size. The pseudo-observations go into that ratio.
func ProportionOf(values []float64) Proportion {
	n := float64(len(values))
	mean, variance := Average(values), comoment(values, values)/n
	if binomialVariance := mean * (1 - mean); binomialVariance > 0 {
		return Proportion{mean, n / min(1, (n*variance/binomialVariance+PseudoObservations)/(n-1+PseudoObservations))}
	}
	return Proportion{mean, n}
}

// Estimate has Wilson's interval, which stays inside [0, 1] and never shrinks to a point.
func (p Proportion) Estimate() Estimate {
	shrinkage := Z * Z / p.Count
	centre := (p.Mean + float64(shrinkage/2)) / (1 + shrinkage)
	margin := math.Sqrt(float64(shrinkage*p.Mean*(1-p.Mean))+float64(shrinkage*shrinkage/4)) / (1 + shrinkage)
	return Estimate{p.Mean, max(0, min(p.Mean, centre-margin)), min(1, max(p.Mean, centre+margin))}
}

// Minus returns the gap to an independent estimate, with Newcombe's interval.
func (e Estimate) Minus(other Estimate) Estimate {
	gap := e.Mean - other.Mean
	return Estimate{gap, gap - strictmath.Hypot(e.Mean-e.Low, other.High-other.Mean), gap + strictmath.Hypot(e.High-e.Mean, other.Mean-other.Low)}
}

// Covering widens the interval to hold that of another estimate, if it has one.
func (e Estimate) Covering(other Estimate) Estimate {
	if !other.HasInterval() {
		return e
	}
	return Estimate{e.Mean, min(e.Low, other.Low), max(e.High, other.High)}
}

// Clamp cuts the interval to the values that the quantity can take.
func (e Estimate) Clamp(lowest, highest float64) Estimate {
	return Estimate{e.Mean, max(e.Low, lowest), min(e.High, highest)}
}

// P returns the two-sided p-value of a mean of 0.5. It is below [Level] exactly
// when the interval leaves one half out.
func (p Proportion) P() float64 { return p.PAgainst(0.5) }

// PAgainst is [Proportion.P] for any supposed mean between 0 and 1.
func (p Proportion) PAgainst(supposed float64) float64 {
	return normalP((p.Mean - supposed) * math.Sqrt(p.Count/(supposed*(1-supposed))))
}

// Critical returns half the width of Student's interval over n values, in standard errors.
func Critical(n int) float64 { return newStudent(n - 1).critical() }

// CriticalZ returns how far from 0 a standard normal value lies with a chance of p.
func CriticalZ(p float64) float64 {
	low, high := 0.0, 40.0
	for high-low > 1e-9 {
		if middle := (low + high) / 2; normalP(middle) > p {
			low = middle
		} else {
			high = middle
		}
	}
	return high
}

// MeanP is Student's two-sided p-value, which agrees with [Mean] in the same way.
// It takes two or more values.
func MeanP(values []float64, supposed float64) float64 {
	return MeanPWith(len(values)-1, values, supposed)
}

// MeanPWith is [MeanP] with other degrees of freedom.
func MeanPWith(freedom int, values []float64, supposed float64) float64 {
	n := float64(len(values))
	mean, deviation := MeanStdDev(values)
	switch {
	case mean == supposed:
		return 1
	case deviation == 0:
		return 0
	}
	return newStudent(freedom).p((mean - supposed) / deviation * math.Sqrt(n))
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
