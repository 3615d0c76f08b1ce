package strictmath

import "math"

// The layout of a float64.
const (
	mantissaBits = 52
	exponentBias = 1023
)

// Exp returns e to the power x, by the method of Shibata, "Efficient evaluation methods of
// elementary functions suitable for SIMD computation".
func Exp(x float64) float64 {
	const (
		ln2High = 0.69314718055966295651160180568695068359375
		ln2Low  = math.Ln2 - ln2High
		rounder = 3 << (mantissaBits - 1) // which leaves no bits for a fraction
	)
	switch {
	case x < -750:
		return 0
	case !(x < 750):
		return x + math.Inf(1) // which keeps a NaN
	}
	// x = k ln 2 + 16 r
	k := float64(x*math.Log2E) + rounder - rounder
	r := math.FMA(-k, ln2Low, math.FMA(-k, ln2High, x)) / 16

	// Taylor's series for exp(r) - 1.
	series := math.FMA(r, 1.0/40320, 1.0/5040)
	series = math.FMA(r, series, 1.0/720)
	series = math.FMA(r, series, 1.0/120)
	series = math.FMA(r, series, 1.0/24)
	series = math.FMA(r, series, 1.0/6)
	series = math.FMA(r, series, 1.0/2)
	y := float64(r * math.FMA(r, series, 1))

	// Four squarings of 1 + y.
	y = float64(y * (y + 2))
	y = float64(y * (y + 2))
	y = float64(y * (y + 2))
	y = math.FMA(y, y+2, 1)

	if exponent := int64(k); -exponentBias < exponent && exponent <= exponentBias {
		return y * math.Float64frombits(uint64(exponent+exponentBias)<<mantissaBits)
	}
	return math.Ldexp(y, int(k))
}

// The parts of ln 2 in Sun's fdlibm. The high one has so few bits that its multiples are exact.
const (
	ln2High = 0x1.62e42feep-1
	ln2Low  = 0x1.a39ef35793c76p-33
)

// Exp2 returns 2 to the power x, by the rational approximation of Sun's fdlibm.
func Exp2(x float64) float64 {
	if !(math.Abs(x) < 1100) {
		return Exp(x)
	}
	k := math.Trunc(x + math.Copysign(0.5, x))
	high, low := float64((x-k)*ln2High), float64((k-x)*ln2Low)
	r := high - low
	square := r * r
	c := r - float64(square*polynomial(square,
		1.66666666666666657415e-01, -2.77777777770155933842e-03, 6.61375632143793436117e-05,
		-1.65339022054652515390e-06, 4.13813679705723846039e-08))
	return math.Ldexp(1-(low-r*c/(2-c)-high), int(k))
}

// Pow returns x to the power y, for a finite x above 0 and a y of moderate size.
func Pow(x, y float64) float64 {
	whole, fraction := math.Modf(math.Abs(y))
	if fraction > 0.5 {
		whole++
		fraction--
	}
	power := Exp(fraction * Log(x))
	if math.Abs(y) == 0.5 {
		power = math.Sqrt(x)
	}
	for n := int64(whole); n > 0; n /= 2 {
		if n%2 == 1 {
			power *= x
		}
		x *= x
	}
	if y < 0 {
		return 1 / power
	}
	return power
}

// polynomial is Horner's rule, for coefficients that start with the constant.
func polynomial(x float64, coefficients ...float64) float64 {
	last := len(coefficients) - 1
	sum := coefficients[last]
	for i := last - 1; i >= 0; i-- {
		sum = coefficients[i] + float64(x*sum)
	}
	return sum
}
