package spsa

import (
	"context"
	"slices"

	"github.com/evallab/evallab/internal/compute/stream"
	"github.com/evallab/evallab/internal/compute/strictmath"
)

// settings are those of Spall's simultaneous perturbation stochastic approximation, with his
// rates of decay. Each iteration moves every number up or down at random, plays that
// against the opposite change, and steps towards the winner.
type settings struct {
	// Sizes holds how far each number is moved in the last iteration; earlier ones
	// reach further. It is also the unit of that number's steps.
	Sizes      []float64 `json:"sizes"`
	Iterations int       `json:"iterations"`
	// Alpha scales the steps.
	Alpha float64 `json:"alpha"`
	Seed  uint64  `json:"seed"`
}

// duel returns the mean result of a player with some numbers against one with
// others. All of its chance comes from seed.
type duel func(ctx context.Context, player, opponent []float64, seed uint64) (float64, error)

// Step returns the numbers after an iteration, counted from 0.
func (s settings) Step(ctx context.Context, iteration int, numbers []float64, match duel) ([]float64, error) {
	done, all := float64(iteration+1), float64(s.Iterations)
	reach := strictmath.Pow(all/done, 0.101)
	rate := s.Alpha * strictmath.Pow((all/10+1)/(all/10+done), 0.602)

	random, changes := stream.New(s.Seed, "perturbation", iteration), make([]float64, len(numbers))
	for i, size := range s.Sizes {
		changes[i] = size * float64(2*random.IntN(2)-1)
	}
	moved := func(by float64) []float64 {
		result := slices.Clone(numbers)
		for i, change := range changes {
			result[i] += float64(by * change)
		}
		return result
	}
	score, err := match(ctx, moved(reach), moved(-reach), stream.Seed(s.Seed, "tuning", iteration))
	return moved(rate * (float64(2*score) - 1) / reach), err
}
