//go:build !amd64

package simd

import (
	"github.com/evallab/evallab/game/othello/internal/board"
	"github.com/evallab/evallab/game/othello/internal/pattern"
)

// Read is [pattern.Tables.Read].
func Read(t *pattern.Tables, b board.Board, c *pattern.Contents) { t.Read(b, c) }

// Children is [board.Board.Children].
func Children(b *board.Board, moves uint64, children *[board.Squares]board.Board) {
	b.Children(moves, children)
}

// Count is [pattern.Updater.Count].
func Count(u *pattern.Updater, s *pattern.State, counts *pattern.Counts) { u.Count(s, counts) }
