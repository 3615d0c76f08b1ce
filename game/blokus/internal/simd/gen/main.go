// Command gen writes the amd64 kernels of Blokus Duo. Run it with make generate.
//
// One turn of a batch of rollouts is three passes over its lanes: list the
// mover's anchors, count the placements at each, and play one of them.
package main

import (
	"unsafe"

	. "github.com/mmcloughlin/avo/build"

	"github.com/evallab/evallab/game/blokus/internal/board"
	"github.com/evallab/evallab/game/blokus/internal/layout"
)

func main() {
	listAVX2()
	countAVX2()
	listAVX512()
	countAVX512()
	reachAVX2()
	shelterAVX2()
	playAVX2()
	placeAVX2()
	weighAVX2()
	weighAVX512()
	Generate()
}

var (
	aSide   board.Side
	aLane   layout.Lane
	aShape  layout.Shape
	aTables layout.Tables
)

// Where the kernels find things, in bytes.
const (
	sideShift   = 7 // log2 of the size of board.Side
	sideAnchors = int(unsafe.Offsetof(aSide.Anchors))
	sideFree    = int(unsafe.Offsetof(aSide.Free))
	sideTiles   = int(unsafe.Offsetof(aSide.Tiles))
	sideHand    = int(unsafe.Offsetof(aSide.Hand))

	laneSize    = int(unsafe.Sizeof(aLane))
	laneRandom  = int(unsafe.Offsetof(aLane.Rollout.Random))
	laneMover   = int(unsafe.Offsetof(aLane.Rollout.Mover))
	laneAlone   = int(unsafe.Offsetof(aLane.Rollout.Alone))
	laneAnchors = int(unsafe.Offsetof(aLane.Anchors))
	laneEnds    = int(unsafe.Offsetof(aLane.Ends))
	laneFits    = int(unsafe.Offsetof(aLane.Fits))
	laneFacings = int(unsafe.Offsetof(aLane.Facings))
	laneCells   = int(unsafe.Offsetof(aLane.Cells))
	fitsWord    = int(unsafe.Sizeof(aLane.Fits[0]))

	shapeShift = 7 // log2 of the size of layout.Shape
	shapePiece = int(unsafe.Offsetof(aShape.Piece))

	tableSlices  = int(unsafe.Offsetof(aTables.Slices))
	tableGathers = int(unsafe.Offsetof(aTables.Gathers))
	tableGroups  = int(unsafe.Offsetof(aTables.Groups))
	tableMoves   = int(unsafe.Offsetof(aTables.MoveFromAnchor))
	tableShapes  = int(unsafe.Offsetof(aTables.Shapes))
	tableBefore  = int(unsafe.Offsetof(aTables.Before))
)

// These fail to compile if a layout drifts from what the kernels assume.
var (
	_ [1 << sideShift]byte  = [unsafe.Sizeof(aSide)]byte{}
	_ [1 << shapeShift]byte = [unsafe.Sizeof(aShape)]byte{}
	_ [0]byte               = [unsafe.Offsetof(aLane.Rollout) + unsafe.Offsetof(aLane.Rollout.Board)]byte{}
	_ [laneEnds - 2]byte    = [unsafe.Offsetof(aLane.Zero)]byte{}
)
