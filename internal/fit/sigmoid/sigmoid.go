// Package sigmoid fits the curve that turns a model's output into a win rate.
package sigmoid

import "github.com/evallab/evallab/eval"

// Point is a model's output for a position, with the position's label.
type Point struct{ Output, WinRate float64 }

// Fit takes Gauss-Newton steps from the sigmoid that always says 0.5,
// halving any step that would raise the error.
func Fit(points []Point) (fit eval.Sigmoid) {
	const (
		maxSteps  = 50
		tolerance = 1e-10
	)
	loss := squaredError(fit, points)
	for range maxSteps {
		step, improved := gaussNewtonStep(fit, points), false
		for scale := 1.0; scale > 1e-3 && !improved; scale /= 2 {
			next := eval.Sigmoid{Slope: fit.Slope + float64(scale*step.Slope), Offset: fit.Offset + float64(scale*step.Offset)}
			if nextLoss := squaredError(next, points); nextLoss < loss*(1-tolerance) {
				fit, loss, improved = next, nextLoss, true
			}
		}
		if !improved {
			break
		}
	}
	return fit
}

func squaredError(s eval.Sigmoid, points []Point) (sum float64) {
	for _, p := range points {
		residual := p.WinRate - s.At(p.Output)
		sum += float64(residual * residual)
	}
	return sum
}

func gaussNewtonStep(s eval.Sigmoid, points []Point) eval.Sigmoid {
	// The ridge keeps the system solvable when all outputs are equal.
	const ridge = 1e-9
	ss, so, oo := ridge, 0.0, ridge
	var slopePull, offsetPull float64
	for _, p := range points {
		value := s.At(p.Output)
		byOffset := value * (1 - value)
		bySlope := byOffset * p.Output
		ss += float64(bySlope * bySlope)
		so += float64(bySlope * byOffset)
		oo += float64(byOffset * byOffset)
		slopePull += float64(bySlope * (p.WinRate - value))
		offsetPull += float64(byOffset * (p.WinRate - value))
	}
	determinant := float64(ss*oo) - float64(so*so)
	return eval.Sigmoid{
		Slope:  (float64(oo*slopePull) - float64(so*offsetPull)) / determinant,
		Offset: (float64(ss*offsetPull) - float64(so*slopePull)) / determinant,
	}
}
