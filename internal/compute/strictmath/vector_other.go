//go:build !amd64 || noasm || gccgo || safe

package strictmath

// Dot returns the dot product of two vectors of one length.
func Dot(a, b []float64) float64 { return portableDot(a, b) }

// AddScaled adds factor times b to a.
func AddScaled(a []float64, factor float64, b []float64) { portableAddScaledTo(a, a, factor, b) }

// AddScaledTo sets sum to a plus factor times b.
func AddScaledTo(sum, a []float64, factor float64, b []float64) {
	portableAddScaledTo(sum, a, factor, b)
}
