package simd

import (
	"github.com/evallab/evallab/game"
	"github.com/evallab/evallab/game/blokus/internal/board"
	"github.com/evallab/evallab/game/blokus/internal/layout"
	"github.com/evallab/evallab/internal/compute/kernel"
)

type lanes = layout.NEONBatch

// survey lists the anchors of each live lane's mover, and the placements at each.
func survey(_ kernel.Kernel, batch *lanes, live int) {
	listNEON(batch, live)
	gatherNEON(batch, live)
	countNEON(batch, live, tables)
}

// step takes one turn in each live lane and returns a bit for each game that is over.
func step(active kernel.Kernel, batch *lanes, live int) (over uint64) {
	survey(active, batch, live)
	return playNEON(batch, live, tables)
}

// Survey implements [board.Surveyor].
func (f *Surveyor) Survey(s *board.Side, out *board.Survey) { out.Set(f.fit(s)) }

// Shelter implements [board.Surveyor].
func (f *Surveyor) Shelter(s *board.Side, out *board.Shelter) { out.Set(f.fit(s)) }

// fit takes the first steps of a rollout's turn.
func (f *Surveyor) fit(s *board.Side) []board.Fitting {
	fittings := f.fittings[:0]
	if kernel.Active() != kernel.NEON {
		return s.AppendFittings(fittings)
	}
	lane := &f.batch[0]
	lane.Rollout.Board[0] = *s
	survey(kernel.NEON, &f.batch, 1)
	for i := range lane.Anchors {
		if fitting := lane.Fitting(i); !fitting.Fits.Empty() {
			fittings = append(fittings, fitting)
		}
	}
	return fittings
}

// Weigh equals [board.Board.Weigh].
func Weigh(b *board.Board, weights *board.Weights) int32 {
	if kernel.Active() != kernel.NEON {
		return b.Weigh(weights)
	}
	var planes [2]board.Planes
	for side := range game.Side(2) {
		b.Influence(side, &planes[side])
	}
	return int32(weighNEON(&planes, weights))
}

// The generator in gen/arm64 describes these functions and writes kernels_arm64.s.

//go:noescape
func listNEON(batch *lanes, live int)

//go:noescape
func gatherNEON(batch *lanes, live int)

//go:noescape
func countNEON(batch *lanes, live int, tables *layout.Tables)

//go:noescape
func playNEON(batch *lanes, live int, tables *layout.Tables) (over uint64)

//go:noescape
func weighNEON(planes *[2]board.Planes, weights *board.Weights) (sum uint64)
