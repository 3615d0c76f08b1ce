//go:build !amd64

package simd

import (
	"github.com/evallab/evallab/game"
	"github.com/evallab/evallab/game/blokus/internal/board"
)

// Place sets to, which may be from, to that board after [board.Board.Place].
func Place(to, from *board.Board, side game.Side, m board.Move) {
	*to = *from
	to.Place(side, m)
}
