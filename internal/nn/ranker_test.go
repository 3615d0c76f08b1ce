package nn

import (
	"cmp"
	"math"
	"slices"
	"testing"

	"github.com/evallab/evallab/internal/compute/stream"
)

func TestTopIsTheStartOfAStableSort(t *testing.T) {
	var r Ranker
	for seed := range 2000 {
		random := stream.New(1, "logits", seed)
		spread, step := math.Exp(3*random.NormFloat64()), []float64{1e-6, 0.01, 1}[seed%3] // for ties
		logits, want := make([]float32, random.IntN(1+seed/4)), []int32{}
		for i := range logits {
			logits[i], want = float32(math.Round(spread*random.NormFloat64()/step)*step), append(want, int32(i))
		}
		slices.SortStableFunc(want, func(a, b int32) int { return cmp.Compare(logits[b], logits[a]) })
		n := random.IntN(len(logits) + 3)
		order, highest := r.Top(logits, n)
		if !slices.Equal(order, want[:min(n, len(want))]) || !slices.EqualFunc(order, highest, func(i int32, logit float32) bool { return logits[i] == logit }) {
			t.Fatalf("the top %d of %v are %v, %v", n, logits, order, highest)
		}
	}
}
