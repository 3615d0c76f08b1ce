//go:build amd64 || arm64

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
var batches = sync.Pool{New: func() any { return new(lanes) }}

// Rollouts implements [game.Roller].
func Rollouts(from *board.Board, mover game.Side, seed uint64, first, n int) (tally game.Tally) {
	active := kernel.Active()
	if active == kernel.Portable {
		return portableRollouts(from, mover, seed, first, n)
	}
	batch := batches.Get().(*lanes)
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

// Surveyor is a [board.Surveyor]. It belongs to one goroutine at a time.
type Surveyor struct {
	batch    lanes // first, to be aligned
	fittings [board.MaxAnchors]board.Fitting
}
