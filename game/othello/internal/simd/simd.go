// Package simd plays Othello rollouts and updates patterns on the active kernel. Packages
// board and pattern define what they compute, and are the portable kernel.
package simd

import (
	"github.com/evallab/evallab/game"
	"github.com/evallab/evallab/game/othello/internal/board"
)

//go:generate go run -C gen . -out ../kernels_amd64.s
//go:generate go run -C gen ./arm64 -out ../kernels_arm64.s

func portableRollouts(from board.Board, seed uint64, first, n int) (tally game.Tally) {
	for number := first; number < first+n; number++ {
		tally.Add(game.ByStones(from.Rollout(board.ForRollout(seed, number))))
	}
	return tally
}
