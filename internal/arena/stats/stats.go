// Package stats estimates means with 95% intervals, and tests them.
package stats

import (
	"math"

	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"
)

// Level is the chance that an interval misses, and that a test finds what is not there.
const Level = 0.05

const upperQuantile = 1 - Level/2

// Z is half the width of an interval, in standard errors.
var Z = distuv.UnitNormal.Quantile(upperQuantile)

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
	mean, deviation := stat.MeanStdDev(values, nil)
	margin := distuv.StudentsT{Sigma: 1, Nu: n - 1}.Quantile(upperQuantile) * deviation / math.Sqrt(n)
	return Estimate{mean, mean - margin, mean + margin}
}

// Jackknife returns a statistic of some independent groups with Tukey's interval,
// given its values with each group left out in turn.
func Jackknife(whole float64, withoutEach []float64) Estimate {
	spread := Mean(withoutEach)
	margin := (spread.High - spread.Mean) * float64(len(withoutEach)-1)
	return Estimate{whole, whole - margin, whole + margin}
}

// Share returns the mean of one or more independent values from 0 to 1.
func Share(values []float64) Estimate { return AsTosses(values).Estimate() }

// Tosses is a share of heads in some coin tosses, whose number need not be whole.
type Tosses struct{ Mean, Count float64 }

// ImaginedTosses keeps a few alike values from claiming too much.
const ImaginedTosses = 2

// AsTosses returns the tosses that say as much as one or more independent values from
// 0 to 1. Values in between vary less than tosses with the same mean, so they count
// as that many more. The imagined tosses go into that ratio.
func AsTosses(values []float64) Tosses {
	n := float64(len(values))
	mean, variance := stat.PopMeanVariance(values, nil)
	if tossVariance := mean * (1 - mean); tossVariance > 0 {
		return Tosses{mean, n / min(1, (n*variance/tossVariance+ImaginedTosses)/(n-1+ImaginedTosses))}
	}
	return Tosses{mean, n}
}

// Estimate has Wilson's interval, which stays inside [0, 1] and never shrinks to a point.
func (t Tosses) Estimate() Estimate {
	pull := Z * Z / t.Count
	centre := (t.Mean + pull/2) / (1 + pull)
	margin := math.Sqrt(pull*t.Mean*(1-t.Mean)+pull*pull/4) / (1 + pull)
	return Estimate{t.Mean, max(0, min(t.Mean, centre-margin)), min(1, max(t.Mean, centre+margin))}
}

// Minus returns the gap to an independent estimate, with Newcombe's interval.
func (e Estimate) Minus(other Estimate) Estimate {
	gap := e.Mean - other.Mean
	return Estimate{gap, gap - math.Hypot(e.Mean-e.Low, other.High-other.Mean), gap + math.Hypot(e.High-e.Mean, other.Mean-other.Low)}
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
