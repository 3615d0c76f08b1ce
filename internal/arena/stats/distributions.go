package stats

import (
	"math"

	"github.com/evallab/evallab/internal/compute/strictmath"
)

// These are written out because a library's last bits differ between machines. The tests compare them with gonum's.

// normalP returns the chance that a standard normal value is further from 0 than z is.
func normalP(z float64) float64 {
	z = math.Abs(z)
	density := strictmath.Exp(-z*z/2) / math.Sqrt(2*math.Pi)
	if !(z < 3) {
		fraction := z // Laplace's continued fraction
		for n := 100.0; n > 0; n-- {
			fraction = z + n/fraction
		}
		return 2 * density / fraction
	}
	// Marsaglia, "Evaluating the normal distribution".
	return 1 - float64(2*density*z*series(func(n float64) float64 { return z * z / (n + n + 3) }))
}

// student is Student's t distribution.
type student struct {
	freedom float64
	// beta is B(freedom/2, 1/2), which normalises the density.
	beta float64
}

func newStudent(freedom int) student {
	first := 2 - freedom%2
	beta := [3]float64{1: math.Pi, 2: 2}[first]
	for n := first; n < freedom; n += 2 {
		beta *= float64(n) / float64(n+1)
	}
	return student{float64(freedom), beta}
}

func (s student) density(t float64) float64 {
	return strictmath.Exp(-(s.freedom+1)/2*strictmath.Log1p(t*t/s.freedom)) / (s.beta * math.Sqrt(s.freedom))
}

// p returns the chance of a value further from 0 than t is. It sums the hypergeometric series
// of the incomplete beta function, from the middle or from the tails, whichever is quicker.
func (s student) p(t float64) float64 {
	t = math.Abs(t)
	square := float64(t * t)
	if math.IsInf(square, 0) {
		return 0
	}
	sum := func(x, shape float64) float64 {
		return series(func(n float64) float64 { return x * (s.freedom + 1 + n + n) / (shape + 2 + n + n) })
	}
	if square < min(s.freedom, 9) {
		return 1 - float64(2*t*s.density(t)*sum(square/(s.freedom+square), 1))
	}
	return 2 * t * s.density(t) * sum(s.freedom/(s.freedom+square), s.freedom) / s.freedom
}

// critical returns half the width of an interval, in standard errors. Newton's method
// climbs to it from [Z] without overshooting, because p is convex.
func (s student) critical() float64 {
	t := Z
	for step := t; step > 1e-9; {
		step = (s.p(t) - Level) / (2 * s.density(t))
		t += step
	}
	return t
}

// series sums positive terms that start with 1, given the ratio of term n + 1 to term n.
func series(ratio func(n float64) float64) float64 {
	sum := 1.0
	for n, term := 0.0, 1.0; term > 1e-18*sum; n++ {
		term = float64(term * ratio(n))
		sum += term
	}
	return sum
}
