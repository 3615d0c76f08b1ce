package stats

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"
)

func agree(got, want float64) bool { return math.Abs(got-want) <= 1e-9*math.Abs(want)+1e-300 }

func TestDistributionsAgreeWithGonum(t *testing.T) {
	points := []float64{0, 0.01, 0.5, 1, 1.96, 2.99, 3, 3.01, 5, 12, 30, 1e3, 1e9, math.Inf(1)}
	for _, z := range points {
		if got, want := normalP(-z), 2*distuv.UnitNormal.CDF(-z); !agree(got, want) {
			t.Errorf("the normal p at %v is %v, not %v", z, got, want)
		}
	}
	if !agree(normalP(Z), Level) {
		t.Errorf("Z leaves %v outside", normalP(Z))
	}
	for _, freedom := range []int{1, 2, 3, 4, 5, 8, 9, 10, 29, 100, 1001, 50_000} {
		ours, theirs := newStudent(freedom), distuv.StudentsT{Sigma: 1, Nu: float64(freedom)}
		if got, want := ours.critical(), theirs.Quantile(1-Level/2); !agree(got, want) {
			t.Errorf("with %d degrees of freedom the critical value is %v, not %v", freedom, got, want)
		}
		for _, x := range points {
			if got, want := ours.p(x), 2*theirs.Survival(x); !agree(got, want) {
				t.Errorf("with %d degrees of freedom p at %v is %v, not %v", freedom, x, got, want)
			}
		}
	}
}

func TestMomentsAgreeWithGonum(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for n := 2; n < 40; n++ {
		x, y := make([]float64, n), make([]float64, n)
		for i := range x {
			x[i], y[i] = 100+random.Float64(), random.Float64()
		}
		mean, deviation := MeanStdDev(x)
		if !agree(mean, stat.Mean(x, nil)) || !agree(deviation, stat.StdDev(x, nil)) || !agree(Correlation(x, y), stat.Correlation(x, y, nil)) {
			t.Errorf("%d values have the mean %v, the deviation %v and the correlation %v", n, mean, deviation, Correlation(x, y))
		}
	}
}
