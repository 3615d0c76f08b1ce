package rows

import "math"

// negligible is how far a logit may lie below the highest, and still get a probability.
const negligible = -12

// The coefficients of 1 + linear f + quadratic f² + cubic f³, which is near 2^f from 0 to 1.
const linear, quadratic, cubic = 0.6951786, 0.2261273, 0.0786941

// The layout of a float32.
const exponentBias, mantissaBits = 127, 23

// Exponentiate replaces each logit by exp(logit - the highest), or by 0 if that is negligible.
func Exponentiate(logits []float32) { exps(logits, Highest(logits)) }

// Highest returns the highest logit, or -Inf if there is none.
func Highest(logits []float32) float32 { return highest(logits, float32(math.Inf(-1))) }

func portableHighest(logits []float32, highest float32) float32 {
	for _, logit := range logits {
		if logit > highest {
			highest = logit
		}
	}
	return highest
}

func portableExps(logits []float32, highest float32) {
	for i, logit := range logits {
		if logits[i] = 0; logit-highest > negligible {
			logits[i] = exp(logit - highest)
		}
	}
}

// exp is right to four digits for x from -80 to 0, and several times faster than math.Exp.
func exp(x float32) float32 {
	power := float32(x*math.Log2E) + exponentBias
	whole := int32(power)
	f := power - float32(whole)
	series := quadratic + float32(f*cubic)
	series = linear + float32(f*series)
	series = 1 + float32(f*series)
	return float32(math.Float32frombits(uint32(whole)<<mantissaBits) * series)
}
