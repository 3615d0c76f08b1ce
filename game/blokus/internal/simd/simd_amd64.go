package simd

import (
	"math/bits"
	"sync"

	"github.com/evallab/evallab/game"
	"github.com/evallab/evallab/game/blokus/internal/board"
	"github.com/evallab/evallab/game/blokus/internal/layout"
	"github.com/evallab/evallab/internal/compute/kernel"
	"github.com/evallab/evallab/internal/compute/stream"
)

var tables = layout.NewTables()

// batches spares each call the clearing of a batch. The heap, unlike the stack,
// also aligns one to a cache line.
var batches = sync.Pool{New: func() any { return new(layout.Batch) }}

// Rollouts implements [game.Roller].
func Rollouts(from *board.Board, mover game.Side, seed uint64, first, n int) (tally game.Tally) {
	active := kernel.Active()
	if active == kernel.Portable {
		return portableRollouts(from, mover, seed, first, n)
	}
	batch := batches.Get().(*layout.Batch)
	defer batches.Put(batch)
	live := max(0, min(n, layout.BatchSize))
	for i := range live {
		batch[i].Rollout.Begin(from, mover, stream.ForRollout(seed, first+i))
	}
	for started := live; live > 0; {
		// Going down keeps the lanes that are yet to be tallied where they are.
		for over := step(active, batch, live); over != 0; {
			lane := bits.Len64(over) - 1
			over &^= 1 << lane
			rollout := &batch[lane].Rollout
			tally.Add(game.ByStones(rollout.Board.Lead(mover)))
			if started < n {
				rollout.Begin(from, mover, stream.ForRollout(seed, first+started))
				started++
			} else {
				live--
				*rollout = batch[live].Rollout
			}
		}
	}
	return tally
}

// step takes one turn in each live lane and returns a bit for each game that is over.
func step(active kernel.Kernel, batch *layout.Batch, live int) (over uint64) {
	if active == kernel.AVX512 {
		listAVX512(batch, live)
		countAVX512(batch, live, tables)
	} else {
		listAVX2(batch, live)
		countAVX2(batch, live, tables)
	}
	return playAVX2(batch, live, tables)
}

// Fitter is a [board.Fitter]. It belongs to one goroutine at a time.
type Fitter struct {
	batch    layout.Batch // first, to be aligned
	fittings [board.MaxAnchors]board.Fitting
}

// Fittings takes the first two steps of a rollout's turn.
func (f *Fitter) Fittings(s *board.Side) []board.Fitting {
	lane := &f.batch[0]
	switch lane.Rollout.Board[0] = *s; kernel.Active() {
	case kernel.AVX512:
		listAVX512(&f.batch, 1)
		countAVX512(&f.batch, 1, tables)
	case kernel.AVX2:
		listAVX2(&f.batch, 1)
		countAVX2(&f.batch, 1, tables)
	default:
		return s.AppendFittings(f.fittings[:0])
	}
	n := 0
	for i := range lane.Anchors {
		fits := board.Placements{Low: uint64(lane.Fits[0][i]) | uint64(lane.Fits[1][i])<<32, High: uint64(lane.Fits[2][i]) | uint64(lane.Fits[3][i])<<32}
		if f.fittings[n] = (board.Fitting{Fits: fits, Anchor: lane.Cells[i], Facing: board.Facing(lane.Facings[i])}); !fits.Empty() {
			n++
		}
	}
	return f.fittings[:n]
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
func playAVX2(batch *layout.Batch, live int, tables *layout.Tables) (over uint64)

//go:noescape
func weighAVX2(b *board.Board, weights *board.Weights) (sum int32)

//go:noescape
func weighAVX512(b *board.Board, weights *board.Weights) (sum int32)
