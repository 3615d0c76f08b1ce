//go:build amd64 || arm64

package simd

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/evallab/evallab/game"
	"github.com/evallab/evallab/game/blokus/internal/board"
	"github.com/evallab/evallab/internal/compute/kernel"
	"github.com/evallab/evallab/internal/compute/stream"
)

// eachBoard visits every position of some games in which each side prefers
// moves that leave it many anchors, so that counts past one vector are common.
func eachBoard(t *testing.T, games int, visit func(b *board.Board, mover game.Side)) {
	t.Helper()
	random := rand.New(rand.NewPCG(1, 2))
	maxAnchors := 0
	for g := range games {
		b := board.New()
		for mover := game.First; b.CanPlace(mover) || b.CanPlace(mover.Other()); mover = mover.Other() {
			visit(&b, mover)
			maxAnchors = max(maxAnchors, b[mover].Anchors.Count())
			moves := b.AppendMoves(mover, nil)
			best, bestAnchors := b, -1
			for try := 0; len(moves) > 0 && try <= g%2*50; try++ {
				next := b
				next.Place(mover, board.Move(moves[random.IntN(len(moves))]))
				if anchors := next[mover].Anchors.Count(); anchors > bestAnchors {
					best, bestAnchors = next, anchors
				}
			}
			b = best
		}
		visit(&b, game.First)
	}
	if maxAnchors <= 16 {
		t.Fatalf("no side had more than %d anchors, so the kernels' loops went untested", maxAnchors)
	}
}

func TestKernelsPlayThePortableGames(t *testing.T) {
	for _, k := range kernel.Supported()[1:] {
		t.Run(k.String(), func(t *testing.T) {
			var batch lanes
			seed := uint64(0)
			eachBoard(t, 40, func(b *board.Board, mover game.Side) {
				seed++
				for i := range batch {
					batch[i].Rollout.Begin(b, mover, stream.ForRollout(seed, i))
				}
				for step(k, &batch, len(batch)) != 1<<len(batch)-1 {
					continue
				}
				for i := range batch {
					var want board.Rollout
					want.Begin(b, mover, stream.ForRollout(seed, i))
					want.Finish()
					got := &batch[i].Rollout
					for side := range want.Board {
						if got.Board[side].Tiles != want.Board[side].Tiles || got.Random != want.Random {
							t.Fatalf("seed %d, rollout %d ends in another position", seed, i)
						}
					}
				}
			})
		})
	}
}

func TestKernelsSurveyAsPortableGoDoes(t *testing.T) {
	for _, k := range kernel.Supported()[1:] {
		t.Run(k.String(), func(t *testing.T) {
			defer kernel.Use(k)()
			var surveyor Surveyor
			var got, want board.Survey
			var gotShelter, wantShelter board.Shelter
			eachBoard(t, 40, func(b *board.Board, mover game.Side) {
				surveyor.Survey(&b[mover], &got)
				surveyor.Shelter(&b[mover], &gotShelter)
				want.Set(b[mover].AppendFittings(nil))
				wantShelter.Set(b[mover].AppendFittings(nil))
				if got.Reach != want.Reach || got.Fits != want.Fits || got.Openings != want.Openings || !slices.Equal(got.Anchors(), want.Anchors()) || gotShelter != wantShelter {
					t.Fatalf("the kernel gives %v and %v, and portable Go %v and %v", got, gotShelter, want, wantShelter)
				}
			})
		})
	}
}

func TestKernelsTallyAlike(t *testing.T) {
	for _, k := range kernel.Supported()[1:] {
		t.Run(k.String(), func(t *testing.T) {
			defer kernel.Use(k)()
			n := 0
			eachBoard(t, 2, func(b *board.Board, mover game.Side) {
				if got, want := Rollouts(b, mover, 1, n, n%20), portableRollouts(b, mover, 1, n, n%20); got != want {
					t.Fatalf("%d rollouts give %+v, and %+v in portable Go", n%20, got, want)
				}
				n++
			})
		})
	}
}

func TestKernelsWeighAlike(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 4))
	weights := board.NewWeights(func(int, board.Cell) int32 { return int32(random.Uint32()) })
	for _, k := range kernel.Supported()[1:] {
		t.Run(k.String(), func(t *testing.T) {
			defer kernel.Use(k)()
			eachBoard(t, 40, func(b *board.Board, _ game.Side) {
				if got, want := Weigh(b, weights), b.Weigh(weights); got != want {
					t.Fatalf("the sum is %d, and %d in portable Go", got, want)
				}
			})
		})
	}
}
