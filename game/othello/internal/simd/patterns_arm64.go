package simd

import (
	"github.com/evallab/evallab/game/othello/internal/board"
	"github.com/evallab/evallab/game/othello/internal/pattern"
	"github.com/evallab/evallab/internal/compute/kernel"
)

// Play is [pattern.Updater.Play] on the active kernel.
func Play(u *pattern.Updater, child, parent *pattern.State, after *board.Board, offsets *pattern.Offsets) {
	if kernel.Active() != kernel.NEON {
		u.Play(child, parent, after, offsets)
		return
	}
	square, flips := parent.Board.MoveTo(*after)
	updateNEON(u, child, parent, square/board.Size<<board.Size|1<<(square%board.Size), flips, offsets)
	child.SetBoard(*after)
}

// The generator in gen/arm64 writes this to kernels_arm64.s.
//
//go:noescape
func updateNEON(updater *pattern.Updater, child, parent *pattern.State, placed int, flips uint64, offsets *pattern.Offsets)
