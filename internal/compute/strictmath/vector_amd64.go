//go:build !noasm && !gccgo && !safe

package strictmath

import "gonum.org/v1/gonum/floats"

// Here gonum has assembly that rounds as the portable functions do.

// Dot returns the dot product of two vectors of one length.
func Dot(a, b []float64) float64 { return floats.Dot(a, b) }

// AddScaled adds factor times b to a.
func AddScaled(a []float64, factor float64, b []float64) { floats.AddScaled(a, factor, b) }

// AddScaledTo sets sum to a plus factor times b.
func AddScaledTo(sum, a []float64, factor float64, b []float64) {
	floats.AddScaledTo(sum, a, factor, b)
}
