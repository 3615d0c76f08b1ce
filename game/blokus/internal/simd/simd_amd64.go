package simd

import (
	"github.com/evallab/evallab/game"
	"github.com/evallab/evallab/game/blokus/internal/board"
	"github.com/evallab/evallab/game/blokus/internal/layout"
	"github.com/evallab/evallab/internal/compute/kernel"
)

type lanes = layout.Batch

// survey lists the anchors of each live lane's mover, and the placements at each.
func survey(active kernel.Kernel, batch *lanes, live int) {
	if active == kernel.AVX512 {
		listAVX512(batch, live)
		countAVX512(batch, live, tables)
	} else {
		listAVX2(batch, live)
		countAVX2(batch, live, tables)
	}
}

// step takes one turn in each live lane and returns a bit for each game that is over.
func step(active kernel.Kernel, batch *lanes, live int) (over uint64) {
	survey(active, batch, live)
	return playAVX2(batch, live, tables)
}

// Place sets to, which may be from, to that board after [board.Board.Place].
func Place(to, from *board.Board, side game.Side, m board.Move) {
	if kernel.Active() == kernel.Portable || m >= board.MoveLimit { // where Go checks the bounds
		*to = *from
		to.Place(side, m)
	} else {
		placeAVX2(to, from, uint64(side&1), uint64(m), tables)
	}
}

// Survey implements [board.Surveyor].
func (f *Surveyor) Survey(s *board.Side, out *board.Survey) {
	if f.list(s) {
		reachAVX2(&f.batch, tables, out)
	} else {
		out.Set(s.AppendFittings(f.fittings[:0]))
	}
}

// Shelter implements [board.Surveyor].
func (f *Surveyor) Shelter(s *board.Side, out *board.Shelter) {
	if f.list(s) {
		shelterAVX2(&f.batch, tables, out)
	} else {
		out.Set(s.AppendFittings(f.fittings[:0]))
	}
}

// list puts a side and its anchors in the first lane, and reports whether there is a kernel to take them.
func (f *Surveyor) list(s *board.Side) bool {
	if kernel.Active() == kernel.Portable {
		return false
	}
	f.batch[0].Rollout.Board[0] = *s
	listAVX2(&f.batch, 1)
	return true
}

// Weigh equals [board.Board.Weigh].
func Weigh(b *board.Board, weights *board.Weights) int32 {
	switch kernel.Active() {
	case kernel.AVX512:
		return weighAVX512(b, weights)
	case kernel.AVX2:
		return weighAVX2(b, weights)
	default:
		return b.Weigh(weights)
	}
}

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
func reachAVX2(batch *layout.Batch, tables *layout.Tables, out *board.Survey)

//go:noescape
func shelterAVX2(batch *layout.Batch, tables *layout.Tables, out *board.Shelter)

//go:noescape
func playAVX2(batch *layout.Batch, live int, tables *layout.Tables) (over uint64)

//go:noescape
func placeAVX2(to, from *board.Board, side, move uint64, tables *layout.Tables)

//go:noescape
func weighAVX2(b *board.Board, weights *board.Weights) (sum int32)

//go:noescape
func weighAVX512(b *board.Board, weights *board.Weights) (sum int32)
