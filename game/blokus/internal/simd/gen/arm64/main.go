// Command arm64 writes the NEON kernels of Blokus Duo. Run it with make generate.
//
// One turn of a batch of rollouts is a few passes over its lanes: list the mover's anchors,
// gather the cells around each, count the placements there, and play one of them. The first
// three work in rounds of 16 anchors, one in each byte of a vector.
package main

import (
	"unsafe"

	"github.com/evallab/evallab/game/blokus/internal/board"
	"github.com/evallab/evallab/game/blokus/internal/layout"
	. "github.com/evallab/evallab/internal/compute/neon"
)

func main() {
	list()
	gather()
	count()
	play()
	weigh()
	Generate()
}

var (
	side   board.Side
	lane   layout.NEONLane
	tables layout.Tables
)

// Where the kernels find things, in bytes.
const (
	sideShift   = 7 // log2 of the size of board.Side
	shapeShift  = 7 // of layout.Shape
	stripShift  = 6 // and of layout.Strip
	laneSize    = int(unsafe.Sizeof(lane))
	laneRandom  = int(unsafe.Offsetof(lane.Rollout.Random))
	laneMover   = int(unsafe.Offsetof(lane.Rollout.Mover))
	laneAlone   = int(unsafe.Offsetof(lane.Rollout.Alone))
	laneAnchors = int(unsafe.Offsetof(lane.Anchors))
	laneMove    = int(unsafe.Offsetof(lane.Move))
	laneAnchor  = int(unsafe.Offsetof(lane.Anchor))
	laneZero    = int(unsafe.Offsetof(lane.Zero))
	laneEnds    = int(unsafe.Offsetof(lane.Ends))
	laneCells   = int(unsafe.Offsetof(lane.Cells))
	laneFacings = int(unsafe.Offsetof(lane.Facings))
	laneIndices = int(unsafe.Offsetof(lane.Indices))
	laneFits    = int(unsafe.Offsetof(lane.Fits))

	sideAnchors = int(unsafe.Offsetof(side.Anchors))
	sideFree    = int(unsafe.Offsetof(side.Free))
	sideTiles   = int(unsafe.Offsetof(side.Tiles))
	sideHand    = int(unsafe.Offsetof(side.Hand))

	tableGroups = int(unsafe.Offsetof(tables.Groups))
	groupBytes  = int(unsafe.Sizeof(tables.Groups[0]))
	tableMoves  = int(unsafe.Offsetof(tables.MoveFromAnchor))
	tableShapes = int(unsafe.Offsetof(tables.Shapes))
	shapePiece  = int(unsafe.Offsetof(tables.Shapes[0].Piece))
	tableBefore = int(unsafe.Offsetof(tables.Before))
)

// These fail to compile if a layout drifts from what the kernels assume.
var (
	_ [1 << sideShift]byte  = [unsafe.Sizeof(side)]byte{}
	_ [1 << shapeShift]byte = [unsafe.Sizeof(tables.Shapes[0])]byte{}
	_ [1 << stripShift]byte = [unsafe.Sizeof(tables.Before[0])]byte{}
	_ [0]byte               = [unsafe.Offsetof(lane.Rollout) + unsafe.Offsetof(lane.Rollout.Board)]byte{}
	_ [laneEnds - 2]byte    = [laneZero]byte{}
	_ [0]byte               = [layout.BatchSize % listedTogether]byte{}
)

// round is the number of anchors that are handled at once.
const round = VectorBytes

// eachLane emits a loop over the live lanes, of which there is at least one. body takes
// n lanes from the one that it is given.
func eachLane(n int, body func(lane R)) {
	lane := Param("batch")
	Repeat(Param("live"), n, func() {
		body(lane)
		lane.Advance(n * laneSize)
	})
}

// eachRound emits a loop that runs at least once, and gives body the round's first anchor.
func eachRound(anchors R, body func(first R)) {
	first := MOV(Imm(0))
	Repeat(anchors, round, func() {
		body(first)
		first.Advance(round)
	})
}

// moverOf returns the address of the side to move.
func moverOf(lane R) R { return ADD(lane, Load8(lane.At(laneMover)).Left(sideShift)) }

// halves is a set of cells as two tables by row: the columns 0 to 7, and 8 to 15.
type halves struct{ west, east V }

func loadHalves(cells Mem) halves {
	rows := VLoadN(cells, 2)
	return halves{VUZP1(B16, rows[0], rows[1]), VUZP2(B16, rows[0], rows[1])}
}
