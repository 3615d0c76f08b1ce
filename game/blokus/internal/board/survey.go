package board

import (
	"encoding/binary"
	"math/bits"
)

// Survey is where a side can play.
type Survey struct {
	// Reach is the cells that its moves cover, and Fits the placements that fit at some anchor.
	Reach Cells
	Fits  Placements
	// Openings counts a move once for each anchor that it covers.
	Openings int
	// Live starts with Count anchors, and holds junk after them.
	Count int
	Live  [MaxAnchors]Anchor
}

// Anchor is a live anchor, with the number of moves over it.
type Anchor struct {
	Cell     Cell
	Openings uint8
}

// Anchors returns the live ones, in the order of their cells.
func (s *Survey) Anchors() []Anchor { return s.Live[:s.Count] }

// Shelter is how large the moves of a side are.
type Shelter struct {
	// Sizes holds for each anchor the tiles of the largest piece that fits there, and is 0 on other cells.
	Sizes [Stride * Stride]uint8
	Fits  Placements
}

// Surveyor fills in either from a side that has tiles. [Survey.Set] and [Shelter.Set] define the results.
type Surveyor interface {
	Survey(s *Side, out *Survey)
	Shelter(s *Side, out *Shelter)
}

// Fitting is the placements that fit at an anchor.
type Fitting struct {
	Fits   Placements
	Anchor Cell
	Facing Facing
}

// AppendFittings lists the anchors at which something fits, in the order of their cells.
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

// Set takes what [Side.AppendFittings] gives.
func (s *Survey) Set(fittings []Fitting) {
	var reach canvas
	s.Fits, s.Openings, s.Count = Placements{}, 0, len(fittings)
	for i := range fittings {
		f := &fittings[i]
		reach.cover(f)
		openings := f.Fits.Count()
		s.Live[i], s.Fits, s.Openings = Anchor{f.Anchor, uint8(openings)}, s.Fits.Or(f.Fits), s.Openings+openings
	}
	s.Reach = reach.cells()
}

// Set takes what [Side.AppendFittings] gives.
func (s *Shelter) Set(fittings []Fitting) {
	*s = Shelter{}
	for _, f := range fittings {
		for _, large := range &AtLeastOfSize {
			s.Sizes[f.Anchor] += uint8(f.Fits.meets(large))
		}
		s.Fits = s.Fits.Or(f.Fits)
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

// AtLeastOfSize holds the placements of more than 0 to 4 tiles.
var AtLeastOfSize = func() (table [LargestPiece]Placements) {
	for i := range table {
		table[i] = placementsWhere(func(p placement) bool { return len(p.tiles) > i })
	}
	return table
}()

// Covers gives for each byte of a set of placements their tiles as eight rows of eight bits,
// from ReachBack on, and piecesOf gives their pieces.
var Covers, piecesOf = func() (covers [16][256]uint64, pieces [16][256]uint32) {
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
	tiles := tilesOf((*[8][256]uint64)(Covers[:8]), f.Fits.Low) | tilesOf((*[8][256]uint64)(Covers[8:]), f.Fits.High)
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
