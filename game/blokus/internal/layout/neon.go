package layout

import "github.com/evallab/evallab/game/blokus/internal/board"

// NEONBatch is a [Batch] for the NEON kernel.
type NEONBatch [BatchSize]NEONLane

// NEONLane is a [Lane] that keeps each anchor's placements together, since they fill one vector.
type NEONLane struct {
	Rollout board.Rollout
	// Anchors is the number of entries in each array.
	Anchors uint32
	// Move is the latest draw, and Anchor is where it was drawn.
	Move   board.Move
	Anchor board.Cell
	_      [7]byte // starts Ends, and so every array, on a multiple of 16
	// Zero stands before Ends, as the count before the first anchor.
	Zero uint16
	// Ends counts the placements up to and including each anchor's.
	Ends    [board.MaxAnchors]uint16
	Cells   [board.MaxAnchors]board.Cell
	Facings [board.MaxAnchors]board.Facing
	// Indices holds each anchor's index into each of the tables' Groups.
	Indices [GroupCount][board.MaxAnchors]uint8
	Fits    [board.MaxAnchors]board.Placements
}

// Fitting returns the entries of anchor i.
func (l *NEONLane) Fitting(i uint32) board.Fitting {
	return board.Fitting{Fits: l.Fits[i], Anchor: l.Cells[i], Facing: l.Facings[i]}
}
