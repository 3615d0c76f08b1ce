package spsa

import (
	"context"
	"math"
	"testing"

	"github.com/evallab/evallab/internal/compute/stream"
)

func TestNoisyGamesLeadToTheBestNumbers(t *testing.T) {
	best, s := []float64{300, -2, 0}, settings{Sizes: []float64{100, 1, 5}, Iterations: 1000, Alpha: 0.5}
	strength := func(numbers []float64) (logit float64) {
		for i, x := range numbers {
			miss := (x - best[i]) / s.Sizes[i]
			logit -= 0.1 * miss * miss
		}
		return logit
	}
	duel := func(_ context.Context, player, opponent []float64, seed uint64) (score float64, _ error) {
		random := stream.New(seed, "games", 0)
		for range 8 {
			if random.Float64() < 1/(1+math.Exp(strength(opponent)-strength(player))) {
				score += 1.0 / 8
			}
		}
		return score, nil
	}
	for s.Seed = range uint64(10) {
		numbers := []float64{0, 2, 0}
		for iteration := range s.Iterations {
			numbers, _ = s.Step(t.Context(), iteration, numbers, duel)
		}
		if strength(numbers) < -0.1 {
			t.Errorf("seed %d ends at %v", s.Seed, numbers)
		}
	}
}
