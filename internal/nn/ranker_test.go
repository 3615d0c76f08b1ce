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

func TestTopTakesLogitsThatAreNotFinite(t *testing.T) {
	var r Ranker
	infinity := float32(math.Inf(1))
	if order, _ := r.Top([]float32{-infinity, 1, infinity, -infinity}, 3); !slices.Equal(order, []int32{2, 1, 0}) {
		t.Errorf("got %v", order)
	}
	if order, _ := r.Top([]float32{float32(math.NaN()), 1, 2}, 3); len(order) != 3 {
		t.Errorf("got %v", order)
	}
	if order, _ := r.Top([]float32{1, 3, 2}, 2); !slices.Equal(order, []int32{1, 2}) {
		t.Errorf("afterwards, got %v", order)
	}
}
