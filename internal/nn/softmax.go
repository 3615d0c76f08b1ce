package nn

import (
	"math/rand/v2"

	"github.com/evallab/evallab/internal/nn/rows"
)

// Softmax turns logits into probabilities. One that is negligible beside the largest becomes 0.
func Softmax(logits []float32) {
	rows.Exponentiate(logits)
	sum := float32(0)
	for _, weight := range logits {
		sum += weight
	}
	for i, scale := 0, 1/sum; i < len(logits); i++ {
		logits[i] *= scale
	}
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
