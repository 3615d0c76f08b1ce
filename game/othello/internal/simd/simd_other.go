//go:build !amd64 && !arm64

package simd

import (
	"github.com/evallab/evallab/game"
	"github.com/evallab/evallab/game/othello/internal/board"
	"github.com/evallab/evallab/game/othello/internal/pattern"
)

// Rollouts implements [game.Roller].
func Rollouts(from board.Board, seed uint64, first, n int) game.Tally {
	return portableRollouts(from, seed, first, n)
}

// Play is [pattern.Updater.Play].
func Play(u *pattern.Updater, child, parent *pattern.State, after *board.Board, offsets *pattern.Offsets) {
	u.Play(child, parent, after, offsets)
}
