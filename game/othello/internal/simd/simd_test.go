package simd

import (
	"math/rand/v2"
	"testing"

	"github.com/evallab/evallab/game/othello/internal/board"
	"github.com/evallab/evallab/internal/compute/kernel"
)

// Random discs give long flips, passes and early ends far more often than games do.
func TestKernelsPlayThePortableGames(t *testing.T) {
	for _, k := range kernel.Supported()[1:] {
		t.Run(k.String(), func(t *testing.T) {
			defer kernel.Use(k)()
			random := rand.New(rand.NewPCG(1, 2))
			for i := range 400 {
				from := board.Start()
				if i%4 > 0 {
					discs, own := random.Uint64(), random.Uint64()
					for range i % 3 {
						discs, own = discs|random.Uint64(), own&random.Uint64()
					}
					from = board.Board{Own: discs & own, Other: discs &^ own}
				}
				seed, n := random.Uint64(), i%140
				if got, want := Rollouts(from, seed, i, n), portableRollouts(from, seed, i, n); got != want {
					t.Fatalf("%d rollouts from %x give %+v, and %+v in portable Go", n, from, got, want)
				}
			}
		})
	}
}
