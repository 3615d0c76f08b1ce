//go:build !amd64 && !arm64

package simd

import (
	"github.com/evallab/evallab/game"
	"github.com/evallab/evallab/game/blokus/internal/board"
)

// Rollouts implements [game.Roller].
func Rollouts(from *board.Board, mover game.Side, seed uint64, first, n int) game.Tally {
	return portableRollouts(from, mover, seed, first, n)
}

// Fitter is a [board.Fitter]. It belongs to one goroutine at a time.
type Fitter struct {
	fittings [board.MaxAnchors]board.Fitting
}

// Fittings implements [board.Fitter].
func (f *Fitter) Fittings(s *board.Side) []board.Fitting { return s.AppendFittings(f.fittings[:0]) }

// Weigh equals [board.Board.Weigh].
func Weigh(b *board.Board, weights *board.Weights) int32 { return b.Weigh(weights) }
