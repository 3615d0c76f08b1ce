package board

import (
	"encoding/binary"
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
		if b[side].Tiles.Empty() {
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
	var reach canvas
	var all Placements
	anchors, total := o.anchors[:len(fittings)], 0
	for i := range fittings {
		f := &fittings[i]
		reach.cover(f)
		openings := f.Fits.Count()
		anchors[i], all, total = Anchor{Cell: f.Anchor, Openings: uint8(openings)}, all.Or(f.Fits), total+openings
	}
	o.AtLeast[Reach], o.Fits, o.Openings, o.count = reach.cells(), all, total, len(fittings)
}

// findFirstReach is for the start, the one anchor that [Placements] cannot describe.
func (o *Outlook) findFirstReach(s *Side, side game.Side) {
	o.AtLeast[Reach] = firstReach[side].And(s.Free)
	o.Fits, o.Openings, o.count = fullHand, fullHand.Count(), 1
	o.anchors[0] = Anchor{Cell: Starts[side], Openings: uint8(o.Openings)}
}

var firstReach = func() (reach [2]Cells) {
	for side, moves := range firstMoves {
		for _, m := range moves {
			reach[side] = reach[side].Or(Move(m).Cells())
		}
	}
	return reach
}()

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
	var sizes [Stride * Stride]uint8
	var all Placements
	for i := range fittings {
		fits, large := fittings[i].Fits, &atLeastOfSize
		sizes[fittings[i].Anchor], all = uint8(1+fits.meets(large[1])+fits.meets(large[2])+fits.meets(large[3])+fits.meets(large[4])), all.Or(fits)
	}
	o.Safe = all
	for i := range o.Anchors() {
		o.anchors[i].SafeSize = sizes[o.anchors[i].Cell]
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

// canvas is a set of cells with two bytes for each row, and room for eight rows around any anchor.
type canvas [2 * (margin + Stride + margin + 1)]byte

// cover adds the cells of some placements.
func (c *canvas) cover(f *Fitting) {
	tiles := tilesOf((*[8][256]uint64)(covers[:8]), f.Fits.Low) | tilesOf((*[8][256]uint64)(covers[8:]), f.Fits.High)
	// Facings come at random, so the mirrors are picked by index and not by a branch.
	mirrorX, mirrorY := int(f.Facing&MirrorX), int(f.Facing&MirrorY/MirrorY)
	tiles = [2]uint64{tiles, bits.Reverse64(tiles)}[mirrorX] // which also mirrors the rows
	tiles = [2]uint64{tiles, bits.ReverseBytes64(tiles)}[mirrorX^mirrorY]
	// No tile is off the board, so none is rotated into another row.
	column, rows := ReachBack+f.Anchor.Column()-mirrorX, c[2*(margin+ReachBack+f.Anchor.Row()-mirrorY):][:16]
	binary.LittleEndian.PutUint64(rows, binary.LittleEndian.Uint64(rows)|bits.RotateLeft64(widen(uint32(tiles)), column))
	binary.LittleEndian.PutUint64(rows[8:], binary.LittleEndian.Uint64(rows[8:])|bits.RotateLeft64(widen(uint32(tiles>>32)), column))
}

// widen gives each of four bytes a row.
func widen(bytes uint32) uint64 {
	x := (uint64(bytes) | uint64(bytes)<<16) & 0x0000_ffff_0000_ffff
	return (x | x<<8) & 0x00ff_00ff_00ff_00ff
}

func (c *canvas) cells() Cells {
	word := func(i int) uint64 { return binary.LittleEndian.Uint64(c[2*margin+8*i:]) }
	return Cells{word(0), word(1), word(2), word(3)}
}

// tilesOf looks up each byte of a word of placements.
func tilesOf(t *[8][256]uint64, word uint64) uint64 {
	return t[0][uint8(word)] | t[1][uint8(word>>8)] | t[2][uint8(word>>16)] | t[3][uint8(word>>24)] |
		t[4][uint8(word>>32)] | t[5][uint8(word>>40)] | t[6][uint8(word>>48)] | t[7][word>>56]
}
