package nn

import (
	"math"
	"testing"

	"github.com/evallab/evallab/internal/compute/stream"
)

func TestSoftmaxFollowsItsDefinition(t *testing.T) {
	random := stream.New(1, "softmax", 0)
	for n := 1; n < 200; n++ {
		shares, exact, sum := make([]float32, n), make([]float64, n), 0.0
		for i := range shares {
			shares[i] = float32(100 + 4*random.NormFloat64())
			exact[i] = math.Exp(float64(shares[i]))
			sum += exact[i]
		}
		Softmax(shares)
		for i, share := range shares {
			if want := exact[i] / sum; math.Abs(float64(share)-want) > 5e-4*want+1e-5 {
				t.Fatalf("share %d of %d is %v, want %v", i, n, share, want)
			}
		}
	}
}

func TestDrawsAreEvenAndUnbiased(t *testing.T) {
	const trials = 20_000
	shares, random := []float32{0, 0.55, 0.01, 0, 0.44, 0}, stream.New(1, "draws", 0)
	totals := make([]float64, len(shares))
	for range trials {
		var drawn [8]uint16
		Sample(drawn[:], shares, random)
		counts := make([]float64, len(shares))
		for _, i := range drawn {
			counts[i]++
		}
		for i, count := range counts {
			if totals[i] += count; math.Abs(count-8*float64(shares[i])) >= 1 {
				t.Fatalf("drew %v", drawn)
			}
		}
	}
	for i, total := range totals {
		if math.Abs(total/8/trials-float64(shares[i])) > 0.002 {
			t.Errorf("index %d has the share %v", i, total/8/trials)
		}
	}
}
