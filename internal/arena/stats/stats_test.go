package stats

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

func near(got, want Estimate) bool {
	return math.Abs(got.Mean-want.Mean)+math.Abs(got.Low-want.Low)+math.Abs(got.High-want.High) < 3e-4
}

func TestMeanHasStudentsInterval(t *testing.T) {
	// The standard error is 1/sqrt(2), and t with 4 degrees of freedom is 2.7764.
	if got, want := Mean([]float64{1, 2, 3, 4, 5}), (Estimate{3, 1.0368, 4.9632}); !near(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
	if one := Mean([]float64{7}).Clamp(0, 9); one.Mean != 7 || one.HasInterval() {
		t.Errorf("one value gives %v", one)
	}
}

func TestShareOfCoinTossesHasWilsonsInterval(t *testing.T) {
	for heads, want := range map[int]Estimate{0: {0, 0, 0.2775}, 8: {0.8, 0.4902, 0.9433}, 10: {1, 0.7225, 1}} {
		tosses := append(slices.Repeat([]float64{1}, heads), make([]float64, 10-heads)...)
		if got := Share(tosses); !near(got, want) {
			t.Errorf("%d of 10 gives %v, want %v", heads, got, want)
		}
	}
}

func TestShareCoversTheTruth(t *testing.T) {
	const trials = 4000
	random := rand.New(rand.NewPCG(1, 2))
	// The player's chances in the two games of a pair, as when openings favour one side.
	for _, chances := range [][2]float64{{0.5, 0.5}, {0.75, 0.45}, {0.9, 0.15}, {0.9, 0.8}} {
		for _, pairs := range []int{10, 30, 200} {
			truth, covered := (chances[0]+chances[1])/2, 0.0
			for range trials {
				scores := make([]float64, pairs)
				for i := range 2 * pairs {
					if random.Float64() < chances[i%2] {
						scores[i/2] += 0.5
					}
				}
				if e := Share(scores); e.Low <= truth && truth <= e.High {
					covered += 1.0 / trials
				}
			}
			if covered < 0.93 || pairs == 200 && covered > 0.97 {
				t.Errorf("chances %v, %d pairs: the interval covers %.3f", chances, pairs, covered)
			}
		}
	}
}

// For a mean, leaving each value out must give Student's interval.
func TestTheJackknifeOfAMean(t *testing.T) {
	want := Mean([]float64{1, 2, 6})
	if got := Jackknife(3, []float64{4, 3.5, 1.5}); math.Abs(got.Low-want.Low)+math.Abs(got.High-want.High) > 1e-9 {
		t.Errorf("got %+v, want %+v", got, want)
	}
}
