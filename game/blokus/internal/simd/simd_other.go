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

// Surveyor is a [board.Surveyor]. It belongs to one goroutine at a time.
type Surveyor struct {
	fittings [board.MaxAnchors]board.Fitting
}

// Survey implements [board.Surveyor].
func (f *Surveyor) Survey(s *board.Side, out *board.Survey) {
	out.Set(s.AppendFittings(f.fittings[:0]))
}

// Shelter implements [board.Surveyor].
func (f *Surveyor) Shelter(s *board.Side, out *board.Shelter) {
	out.Set(s.AppendFittings(f.fittings[:0]))
}

// Weigh equals [board.Board.Weigh].
func Weigh(b *board.Board, weights *board.Weights) int32 { return b.Weigh(weights) }
