// Package simd runs the hot loops of Blokus Duo on the active kernel. Package
// board defines what they compute, and is the portable kernel.
package simd

import (
	"github.com/evallab/evallab/game"
	"github.com/evallab/evallab/game/blokus/internal/board"
	"github.com/evallab/evallab/internal/compute/stream"
)

//go:generate go run -C gen . -out ../kernels_amd64.s
//go:generate go run -C gen ./arm64 -out ../kernels_arm64.s

func portableRollouts(from *board.Board, mover game.Side, seed uint64, first, n int) (tally game.Tally) {
	var rollout board.Rollout
	for number := first; number < first+n; number++ {
		rollout.Begin(from, mover, stream.ForRollout(seed, number))
		rollout.Finish()
		tally.Add(game.ByStones(rollout.Board.Lead(mover)))
	}
	return tally
}
