package simd

import (
	"github.com/evallab/evallab/game/blokus/internal/board"
	"github.com/evallab/evallab/game/blokus/internal/layout"
)

// The generator in gen describes these functions and writes kernels_amd64.s.

//go:noescape
func listAVX2(batch *layout.Batch, live int)

//go:noescape
func countAVX2(batch *layout.Batch, live int, tables *layout.Tables)

//go:noescape
func listAVX512(batch *layout.Batch, live int)

//go:noescape
func countAVX512(batch *layout.Batch, live int, tables *layout.Tables)

//go:noescape
func playAVX2(batch *layout.Batch, live int, tables *layout.Tables) (over uint64)

//go:noescape
func weighAVX2(b *board.Board, weights *board.Weights) (sum int32)

//go:noescape
func weighAVX512(b *board.Board, weights *board.Weights) (sum int32)
