package board

import (
	"math/bits"

	"github.com/evallab/evallab/game"
)

// The levels of a side's hold on a cell.
const (
	// Lost cells are those that the side can never cover.
	Lost = iota
	// Far cells are linked to its reach by free cells, through edges or corners.
	Far
	// Near cells are within two free steps of a free cell diagonal to its reach.
	Near
	// Reach is the cells that a legal move covers.
	Reach
	// Live cells are the anchors among those.
	Live
	Levels
)

// Outlook is one side's mobility and territory.
type Outlook struct {
	// AtLeast holds the cells of each level and above.
	AtLeast [Levels]Cells
	// Fits holds the placements that fit at some anchor, and Safe those that fit outside
	// the other side's reach.
	Fits, Safe Placements
	// Openings counts a move once for each anchor that it covers.
	Openings int

	anchors [MaxAnchors]Anchor
	count   int
	// sheltered is the side without the cells that the other can reach.
	sheltered Side
}

// Anchor is a live anchor.
type Anchor struct {
	Cell Cell
	// Openings counts the moves over it, and SafeSize is the size of the largest piece
	// that fits there outside the other side's reach.
	Openings, SafeSize uint8
}

// Anchors returns the live anchors, in the order of their cells.
func (o *Outlook) Anchors() []Anchor { return o.anchors[:o.count] }

// Fitting is the placements that fit at an anchor.
type Fitting struct {
	Fits   Placements
	Anchor Cell
	Facing Facing
}

// Fitter lists the anchors of a side at which something fits, in the order of their cells.
// The list is good until its next call.
type Fitter interface{ Fittings(s *Side) []Fitting }

// AppendFittings is the portable form of a [Fitter].
func (s *Side) AppendFittings(fittings []Fitting) []Fitting {
	var w window
	w.load(s.Free)
	for anchor := range s.Anchors.Each() {
		if fits, facing := w.fitting(anchor, s.Hand); !fits.Empty() {
			fittings = append(fittings, Fitting{fits, anchor, facing})
		}
	}
	return fittings
}

// Analyse fills in both sides' outlooks.
func (b *Board) Analyse(outlooks *[2]Outlook, fitter Fitter) {
	for side := range outlooks {
		o := &outlooks[side]
		if o.Fits, o.Safe, o.Openings, o.count = (Placements{}), (Placements{}), 0, 0; b[side].Tiles.Empty() {
			o.findFirstReach(&b[side], game.Side(side))
		} else {
			o.findReach(fitter.Fittings(&b[side]))
		}
		o.spread(&b[side])
	}
	for side := range outlooks {
		o, otherReach := &outlooks[side], outlooks[1-side].AtLeast[Reach]
		o.sheltered = Side{Anchors: o.AtLeast[Live].Without(otherReach), Free: b[side].Free.Without(otherReach), Hand: b[side].Hand}
		o.findSafe(fitter.Fittings(&o.sheltered))
	}
}

func (o *Outlook) findReach(fittings []Fitting) {
	var reach window
	for _, f := range fittings {
		reach.cover(f)
		o.add(f.Anchor, f.Fits)
	}
	o.AtLeast[Reach] = reach.cells()
}

// findFirstReach is for the start, the one anchor that [Placements] cannot describe.
func (o *Outlook) findFirstReach(s *Side, side game.Side) {
	o.AtLeast[Reach] = firstReach[side].And(s.Free)
	o.add(Starts[side], fullHand)
}

var firstReach = func() (reach [2]Cells) {
	for side, moves := range firstMoves {
		for _, m := range moves {
			reach[side] = reach[side].Or(Move(m).Cells())
		}
	}
	return reach
}()

func (o *Outlook) add(anchor Cell, fits Placements) {
	openings := fits.Count()
	o.anchors[o.count], o.count = Anchor{Cell: anchor, Openings: uint8(openings)}, o.count+1
	o.Fits, o.Openings = o.Fits.Or(fits), o.Openings+openings
}

func (o *Outlook) spread(s *Side) {
	reach, free := o.AtLeast[Reach], s.Free
	near := reach.Or(reach.Diagonal().And(free).Around().And(free).Around().And(free))
	far := near
	for before := (Cells{}); far != before; {
		row := far.Or(far.Beside())
		before, far = far, row.Or(row.North()).Or(row.South()).And(free)
	}
	o.AtLeast[Lost], o.AtLeast[Far], o.AtLeast[Near] = All(), far, near
	o.AtLeast[Live] = s.Anchors.And(reach) // since every move over an anchor is legal
}

func (o *Outlook) findSafe(fittings []Fitting) {
	anchors := o.Anchors()
	for _, f := range fittings {
		for anchors[0].Cell != f.Anchor {
			anchors = anchors[1:]
		}
		size := uint64(0)
		for _, large := range &atLeastOfSize {
			size += f.Fits.meets(large)
		}
		o.Safe, anchors[0].SafeSize = o.Safe.Or(f.Fits), uint8(size)
	}
}

// meets returns 1 if the sets have a placement in common, and otherwise 0, without a branch.
func (p Placements) meets(q Placements) uint64 {
	common := p.Low&q.Low | p.High&q.High
	return (common | -common) >> 63
}

// Pieces returns a bit for each piece that has a placement in the set.
func (p Placements) Pieces() (pieces uint32) {
	for i := range 8 {
		pieces |= piecesOf[i][uint8(p.Low>>(8*i))] | piecesOf[8+i][uint8(p.High>>(8*i))]
	}
	return pieces
}

// LargestPiece is the most tiles that a piece has.
const LargestPiece = 5

var atLeastOfSize = func() (table [LargestPiece]Placements) {
	for i := range table {
		table[i] = placementsWhere(func(p placement) bool { return len(p.tiles) > i })
	}
	return table
}()

// For each byte of a set of placements, covers gives their tiles as eight rows of eight bits,
// from ReachBack on, and piecesOf their pieces.
var covers, piecesOf = func() (covers [16][256]uint64, pieces [16][256]uint32) {
	for i, p := range placements {
		for set := range covers[i/8] {
			for _, t := range p.tiles {
				covers[i/8][set] |= uint64(set>>(i%8)&1) << (8*(t.Y-ReachBack) + t.X - ReachBack)
			}
			pieces[i/8][set] |= uint32(set>>(i%8)&1) << p.piece
		}
	}
	return covers, pieces
}()

// cover adds the cells of some placements.
func (w *window) cover(f Fitting) {
	tiles := tilesOf((*[8][256]uint64)(covers[:8]), f.Fits.Low) | tilesOf((*[8][256]uint64)(covers[8:]), f.Fits.High)
	// Facings come at random, so the mirrors are picked by index and not by a branch.
	mirrorX, mirrorY := int(f.Facing&MirrorX), int(f.Facing&MirrorY/MirrorY)
	tiles = [2]uint64{tiles, bits.Reverse64(tiles)}[mirrorX] // which also mirrors the rows
	tiles = [2]uint64{tiles, bits.ReverseBytes64(tiles)}[mirrorX^mirrorY]
	column := uint(margin+ReachBack+f.Anchor.Column()-mirrorX) % 32
	rows := (*[ReachRows]uint32)(w[margin+ReachBack+f.Anchor.Row()-mirrorY:])
	for i := range rows {
		rows[i], tiles = rows[i]|uint32(uint8(tiles))<<column, tiles>>8
	}
}

// tilesOf looks up each byte of a word of placements.
func tilesOf(t *[8][256]uint64, word uint64) uint64 {
	return t[0][uint8(word)] | t[1][uint8(word>>8)] | t[2][uint8(word>>16)] | t[3][uint8(word>>24)] |
		t[4][uint8(word>>32)] | t[5][uint8(word>>40)] | t[6][uint8(word>>48)] | t[7][word>>56]
}
