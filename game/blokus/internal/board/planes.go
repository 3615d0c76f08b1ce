package board

import "github.com/evallab/evallab/game"

// The planes of Osaki et al. The first six hold the free cells at an offset
// from some anchor, in any direction, with no opponent tile in the rectangle
// that the two cells span.
const (
	Offset00 = iota
	Offset10
	Offset11
	Offset20
	Offset21
	Offset30
	Dead // empty, and sharing an edge with an own tile
	Score
	PlaneCount
)

// Planes is one side's influence on the board.
type Planes [PlaneCount]Cells

// Influence fills in a side's planes.
func (b *Board) Influence(side game.Side, planes *Planes) {
	own := &b[side]
	open := All().Without(b[side.Other()].Tiles)

	east1, west1 := own.Anchors.East().And(open), own.Anchors.West().And(open)
	east2, west2 := east1.East().And(open), west1.West().And(open)
	*planes = Planes{
		Offset00: own.Anchors,
		Offset10: east1.Or(west1),
		Offset20: east2.Or(west2),
		Offset30: east2.East().Or(west2.West()),
		Dead:     open.Without(own.Free).Without(own.Tiles),
		Score:    own.Tiles,
	}
	planes.spread(own.Anchors, open, Cells.North)
	planes.spread(own.Anchors, open, Cells.South)
	for plane := Offset10; plane <= Offset30; plane++ {
		planes[plane] = planes[plane].And(own.Free)
	}
}

// spread adds the cells that lie one to three steps up or down from an anchor,
// and from there to either side.
func (p *Planes) spread(anchors, open Cells, step func(Cells) Cells) {
	// A rectangle two or three rows high grows sideways only where a column of
	// that height is open.
	open2 := step(open).And(open)
	open3 := step(open2).And(open)
	step1 := step(anchors).And(open)
	step2 := step(step1).And(open)
	east, west := step1.East().And(open2), step1.West().And(open2)

	p[Offset10] = p[Offset10].Or(step1)
	p[Offset11] = p[Offset11].Or(east).Or(west)
	p[Offset20] = p[Offset20].Or(step2)
	p[Offset21] = p[Offset21].Or(east.East().Or(west.West()).And(open2)).Or(step2.Beside().And(open3))
	p[Offset30] = p[Offset30].Or(step(step2))
}
