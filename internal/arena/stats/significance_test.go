package stats

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/evallab/evallab/internal/compute/stream"
)

func TestHolm(t *testing.T) {
	if got, want := Holm([]float64{0.01, 0.04, 0.03, 0.005, 0.6}), []float64{0.04, 0.09, 0.09, 0.025, 0.6}; !floats.EqualApprox(got, want, 1e-12) {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestPValuesAgreeWithIntervals(t *testing.T) {
	random, found := stream.New(1, "test", 0), 0
	for range 2000 {
		values := make([]float64, 2+random.IntN(30))
		for i := range values {
			values[i] = float64(1+random.IntN(4)) / 4
		}
		for p, e := range map[float64]Estimate{ProportionOf(values).P(): Share(values), MeanP(values, 0.5): Mean(values)} {
			if p < Level != (e.Low > 0.5 || e.High < 0.5) {
				t.Fatalf("%v has p = %v and the interval %+v", values, p, e)
			} else if p < Level {
				found++
			}
		}
	}
	if found < 500 {
		t.Errorf("only %d samples were significant", found)
	}
}

func TestAGapHasTheErrorsOfBoth(t *testing.T) {
	got := Estimate{10, 7, 15}.Minus(Estimate{4, -8, 8})
	if got.Mean != 6 || math.Abs(got.Low-1) > 1e-12 || math.Abs(got.High-19) > 1e-12 {
		t.Errorf("got %+v", got)
	}
}
