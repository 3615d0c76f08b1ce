//go:build !amd64

package simd

import (
	"github.com/evallab/evallab/game/othello/internal/board"
	"github.com/evallab/evallab/game/othello/internal/pattern"
)

// Read is [pattern.Tables.Read].
func Read(t *pattern.Tables, b board.Board, c *pattern.Contents) { t.Read(b, c) }

// Play is [pattern.Updater.Play].
func Play(u *pattern.Updater, child, parent *pattern.State, square int, offsets *pattern.Offsets) {
	u.Play(child, parent, square, offsets)
}
