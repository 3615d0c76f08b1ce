package pvs

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/evallab/evallab/eval"
	"github.com/evallab/evallab/internal/search"
	"github.com/evallab/evallab/internal/search/incremental"
)

var inStones = incremental.ScaleOf(&eval.Model{Target: eval.StoneDiff})

func TestFitFindsTheLineThatMadeTheSamples(t *testing.T) {
	random, stones := rand.New(rand.NewPCG(1, 2)), func(x float64) Score { return Score(math.Round(x * 128)) }
	var samples []Sample
	for i := range 4000 {
		x := 10 * random.NormFloat64()
		samples = append(samples, Sample{Values: []Score{0, stones(x)}, Empties: 8, Exact: new(stones(0.5*x - 1 + random.NormFloat64()))})
		s := Sample{Values: []Score{stones(x), stones(1.25*x + 2 + 3*random.NormFloat64())}}
		if i%2 == 0 { // too few get this deep
			s.Values = append(s.Values, stones(x))
		}
		samples = append(samples, s)
	}
	want := []eval.Cut{{Depth: 1, Slope: 1.25, Offset: 2, Deviation: 3}, {Depth: 8, Exact: true, Slope: 0.5, Offset: -1, Deviation: 1}}
	if got := Fit(samples, inStones); !slices.EqualFunc(got, want, func(a, b eval.Cut) bool {
		return a.Depth == b.Depth && a.Exact == b.Exact && max(10*math.Abs(a.Slope-b.Slope), math.Abs(a.Offset-b.Offset), math.Abs(a.Deviation-b.Deviation)) < 0.15
	}) {
		t.Errorf("got %+v", got)
	}
	if got := Fit(slices.Repeat([]Sample{{Values: []Score{7, 9}}}, 100), inStones); got != nil {
		t.Errorf("a model that values all positions alike gets %+v", got)
	}
}

func TestACutNeedsItsConfidence(t *testing.T) {
	// Above 10 stones by two deviations is 16, which 2x + 4 reaches at 6. Below by two is 4, at 0.
	c := &newCuts([]eval.Cut{{Depth: 2, Slope: 2, Offset: 4, Deviation: 3}}, 2, incremental.Stone)[2]
	const beta = 10 * incremental.Stone
	for value, want := range map[Score]Score{6 * incremental.Stone: beta, 6*incremental.Stone - 1: 0, 0: 0, -1: beta - 1} {
		if got, cut := c.byEvaluation(value, beta-1, beta); cut != (want != 0) || cut && got != want {
			t.Errorf("an evaluation of %d gives %d, %v", value, got, cut)
		}
	}
}

// A model file can hold any cuts within their bounds.
func TestWildCutsStillGiveLegalMoves(t *testing.T) {
	s, random := wthor(), rand.New(rand.NewPCG(3, 4))
	for _, p := range positionsOf(s.game, 7) {
		settings := Settings{Confidence: 100 * random.Float64()}
		for range 40 {
			size := math.Pow(10, float64(random.IntN(8)-3))
			c := eval.Cut{Ply: random.IntN(2) * 30, Depth: 1 + random.IntN(20), Exact: random.IntN(2) == 0}
			c.Shallow, c.Slope, c.Offset, c.Deviation = random.IntN(c.Depth), max(0.1, size*random.Float64()), size*(random.Float64()-0.5), size*random.Float64()
			settings.Cuts = append(settings.Cuts, c)
		}
		searcher := s.searcher(settings, search.Limits{Nodes: 5000})
		if got := mustSearch(t, searcher, p); !p.Legal(got.Move) {
			t.Errorf("at ply %d it gives %+v", p.Ply(), got)
		}
	}
}
