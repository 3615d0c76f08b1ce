package strictmath

import "math"

// Log returns the natural logarithm, by the approximation of Sun's fdlibm.
func Log(x float64) float64 {
	if !(x > 0 && x <= math.MaxFloat64) {
		return math.Log(x) // an infinity or NaN
	}
	// x = 2^k (1 + f), with 1 + f as near to 1 as it can be.
	mantissa, exponent := frexp(x)
	if mantissa <= math.Sqrt2/2 {
		mantissa += mantissa
		exponent--
	}
	f, k := mantissa-1, float64(exponent)

	// ln(1 + f) = 2 atanh(s), whose series is summed in two interleaved halves.
	s := f / (2 + f)
	s2 := s * s
	s4 := s2 * s2
	odd := 1.818357216161805012e-01 + float64(s4*1.479819860511658591e-01)
	odd = 2.857142874366239149e-01 + float64(s4*odd)
	odd = 6.666666666666735130e-01 + float64(s4*odd)
	even := 2.222219843214978396e-01 + float64(s4*1.531383769920937332e-01)
	even = 3.999999999940941908e-01 + float64(s4*even)
	series := float64(s2*odd) + float64(s4*even)

	halfSquare := float64(f / 2 * f)
	small := float64(s*(halfSquare+series)) + float64(k*ln2Low)
	return float64(k*ln2High) - (halfSquare - small - f)
}

// frexp is math.Frexp for a finite x above 0, with a short way for normal numbers.
func frexp(x float64) (mantissa float64, exponent int) {
	const half = (exponentBias - 1) << mantissaBits
	bits := math.Float64bits(x)
	if bits>>mantissaBits == 0 {
		return math.Frexp(x)
	}
	return math.Float64frombits(bits&(1<<mantissaBits-1) | half), int(bits>>mantissaBits) - (exponentBias - 1)
}

// Log2 returns the binary logarithm, which is exact for a power of two.
func Log2(x float64) float64 {
	mantissa, exponent := math.Frexp(x)
	if mantissa == 0.5 {
		return float64(exponent - 1)
	}
	return float64(Log(mantissa)*math.Log2E) + float64(exponent)
}

// Log10 returns the decimal logarithm.
func Log10(x float64) float64 { return float64(Log(x) * math.Log10E) }

// Log1p returns ln(1 + x) for a finite x, and is accurate near 0. It is theorem 4 of Goldberg, "What
// every computer scientist should know about floating-point arithmetic".
func Log1p(x float64) float64 {
	sum := 1 + float64(x)
	if sum == 1 {
		return x
	}
	return Log(sum) * x / (sum - 1)
}
