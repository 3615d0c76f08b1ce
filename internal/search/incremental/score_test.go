package incremental

import (
	"math"
	"testing"

	"github.com/evallab/evallab/eval"
	"github.com/evallab/evallab/game"
)

func TestScalesGoBothWays(t *testing.T) {
	for _, target := range []eval.Target{eval.StoneDiff, eval.WinRate} {
		s := ScaleOf(&eval.Model{Target: target, Sigmoids: []eval.Sigmoid{{Slope: 0.25, Offset: -1}}})
		for score := -20 * Logit; score <= 20*Logit; score += 32 {
			if stones := s.Stones(score); s.OfStones(stones) > score || s.OfStones(stones+1) <= score {
				t.Fatalf("%s: the score %d gives %d stones", target, score, stones)
			}
		}
		for stones := -64; stones <= 64; stones++ {
			want := game.ByStones(stones)
			got, decided := s.Outcome(s.OfOutcome(want))
			if s.OfOutcome(want) != s.OfStones(stones) || decided != (target == eval.WinRate && stones != 0) || decided && got != want {
				t.Errorf("%s: %d stones give %+v, %v", target, stones, got, decided)
			}
		}
		if got := s.Output(0, s.OfOutput(0, 3.3)); math.Abs(got-3.3) > 0.005 {
			t.Errorf("%s: the output 3.3 comes back as %v", target, got)
		}
		if _, decided := s.Outcome(s.OfOutput(0, 1e30)); decided || s.OfOutput(0, -1e30) != -s.Limit() {
			t.Errorf("%s: a huge output is not held to the limit", target)
		}
	}
}
