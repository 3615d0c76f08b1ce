//go:build !amd64 && !arm64

package simd

import (
	"github.com/evallab/evallab/game"
	"github.com/evallab/evallab/game/othello/internal/board"
)

// Rollouts implements [game.Roller].
func Rollouts(from board.Board, seed uint64, first, n int) game.Tally {
	return portableRollouts(from, seed, first, n)
}
