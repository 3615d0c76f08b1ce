//go:build !amd64

package simd

import (
	"github.com/evallab/evallab/game"
	"github.com/evallab/evallab/game/blokus/internal/board"
)

// Rollouts implements [game.Roller].
func Rollouts(from *board.Board, mover game.Side, seed uint64, first, n int) game.Tally {
	return portableRollouts(from, mover, seed, first, n)
}

// Weigh equals [board.Board.Weigh].
func Weigh(b *board.Board, weights *board.Weights) int32 { return b.Weigh(weights) }
