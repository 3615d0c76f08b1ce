// Package layout defines the memory that the Blokus assembly kernels work on.
// Their generator takes its offsets from these types.
package layout

import "github.com/evallab/evallab/game/blokus/internal/board"

// BatchSize is the number of rollouts that take their steps in turn. One game is
// a long chain of dependent instructions; several keep the processor busy.
const BatchSize = 8

// Batch is the rollouts in progress.
type Batch [BatchSize]Lane

// Lane is one rollout with the scratch space for its next step. Each array has
// an entry for each of the mover's anchors, in the order of their cells, and
// holds junk after them.
type Lane struct {
	Rollout board.Rollout
	// Anchors is the number of entries.
	Anchors uint32
	_       [42]byte // starts Ends, and so every array, on a multiple of 64
	// Zero stands before Ends, as the count before the first anchor.
	Zero uint16
	// Ends counts the placements up to and including each anchor's.
	Ends [board.MaxAnchors]uint16
	// Fits holds the four 32-bit words of each anchor's placements.
	Fits [4][board.MaxAnchors]uint32
	// Facings holds each anchor's [board.Facing].
	Facings [board.MaxAnchors]uint32
	// Cells has room for a whole vector to be stored after its last entry.
	Cells [board.MaxAnchors + 64]board.Cell
}
