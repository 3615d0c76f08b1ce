package nn

import (
	"math"
	"math/rand/v2"
)

// Softmax turns logits into probabilities. One that is negligible beside the largest becomes 0.
func Softmax(logits []float32) {
	const negligible = -12
	highest, sum := float32(math.Inf(-1)), float32(0)
	for _, logit := range logits {
		if logit > highest {
			highest = logit
		}
	}
	for i, logit := range logits {
		if logits[i] = 0; logit-highest > negligible {
			logits[i] = exp(logit - highest)
			sum += logits[i]
		}
	}
	for i, scale := 0, 1/sum; i < len(logits); i++ {
		logits[i] *= scale
	}
}

// exp is right to four digits for x from -80 to 0, and several times faster than math.Exp.
func exp(x float32) float32 {
	const bias, mantissaBits = 127, 23
	power := float32(x*math.Log2E) + bias
	whole := int32(power)
	f := power - float32(whole)
	series := 0.2261273 + float32(f*0.0786941)
	series = 0.6951786 + float32(f*series)
	series = 1 + float32(f*series)
	return float32(math.Float32frombits(uint32(whole)<<mantissaBits) * series)
}

// Sample fills drawn with indices, by systematic sampling: it draws at even steps from a
// random start, so each index's count is as near to its probability as whole numbers allow.
func Sample(drawn []uint16, probabilities []float32, random *rand.Rand) {
	next, sum, n, last := random.Float64(), 0.0, 0, 0
	for i, probability := range probabilities {
		if probability > 0 {
			last = i
		}
		for sum += float64(float64(probability) * float64(len(drawn))); n < len(drawn) && next < sum; n, next = n+1, next+1 {
			drawn[n] = uint16(i)
		}
	}
	for ; n < len(drawn); n++ { // which only rounding leaves
		drawn[n] = uint16(last)
	}
}
