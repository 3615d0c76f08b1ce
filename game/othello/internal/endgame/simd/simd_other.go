//go:build !amd64

package simd

import (
	"github.com/evallab/evallab/game/othello/internal/board"
	"github.com/evallab/evallab/game/othello/internal/endgame/portable"
)

// Prefetch does nothing here.
func Prefetch(*uint64) {}

// LastFive is [portable.Last] for exactly five empties.
func LastFive(b board.Board, _ uint64, alpha int) int { return portable.Last(b, alpha) }

// Expand is [portable.Expand].
func Expand(c *portable.Children, b board.Board, moves uint64) { portable.Expand(c, b, moves) }
