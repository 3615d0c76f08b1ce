package board

import (
	"cmp"
	"math/bits"
	"slices"
)

// After its first move a side must cover an anchor: a free cell diagonal to one
// of its tiles. The two cells between the anchor and that tile are never free.
// Seen with those two to the west and south, only 127 placements of a piece can
// cover an anchor, so the moves at an anchor are one 128-bit set, found by
// looking up the cells around it in tables.

// Placements is a set of the ways to cover an anchor.
type Placements struct{ Low, High uint64 }

// And returns the placements in both sets.
func (p Placements) And(q Placements) Placements { return Placements{p.Low & q.Low, p.High & q.High} }

// Or returns the placements in either set.
func (p Placements) Or(q Placements) Placements { return Placements{p.Low | q.Low, p.High | q.High} }

// Without returns the placements of p that are not in q.
func (p Placements) Without(q Placements) Placements {
	return Placements{p.Low &^ q.Low, p.High &^ q.High}
}

// Empty reports whether the set has no placement.
func (p Placements) Empty() bool { return p.Low|p.High == 0 }

// Count returns the number of placements.
func (p Placements) Count() int { return bits.OnesCount64(p.Low) + bits.OnesCount64(p.High) }

// nth returns the placement that has n others before it.
func (p Placements) nth(n int) int {
	word, base := p.Low, 0
	if low := bits.OnesCount64(word); n >= low {
		word, base, n = p.High, 64, n-low
	}
	for ; n > 0; n-- {
		word &= word - 1
	}
	return base + bits.TrailingZeros64(word)
}

// Facing says how to mirror an anchor's surroundings so that its west and south
// neighbours are not free.
type Facing uint8

// An anchor mirrors east and west if the cell to its west is free, and north and
// south if the cell to its south is free.
const (
	MirrorX Facing = 1 << iota
	MirrorY
	Facings = 4
)

// Turn maps an offset from an anchor with this facing to the board.
func (f Facing) Turn(o Offset) Offset { return o.mirror(f&MirrorX != 0, f&MirrorY != 0) }

// The rows and columns, measured from the anchor, that a placement can reach.
const (
	ReachBack    = -3
	ReachForward = 4
	ReachRows    = ReachForward - ReachBack + 1
)

type placement struct {
	piece int
	tiles []Offset // from the anchor
}

// placements fixes the order of the bits in [Placements], and with it the games
// that a seed gives.
var placements = func() (all []placement) {
	for _, shape := range Shapes {
		for _, anchor := range shape.Tiles {
			tiles := make([]Offset, len(shape.Tiles))
			for i, t := range shape.Tiles {
				tiles[i] = Offset{t.X - anchor.X, t.Y - anchor.Y}
			}
			if !slices.Contains(tiles, Offset{-1, 0}) && !slices.Contains(tiles, Offset{0, -1}) {
				all = append(all, placement{shape.Piece, tiles})
			}
		}
	}
	// With neighbours in the list reaching the same rows, each 32-bit word of a
	// set depends on fewer cells, and the AVX-512 kernel needs fewer lookups.
	slices.SortStableFunc(all, func(a, b placement) int {
		topA, topB := a.tiles[len(a.tiles)-1].Y, b.tiles[len(b.tiles)-1].Y
		return cmp.Or(lowerLeft(a.tiles).Y-lowerLeft(b.tiles).Y, topA-topB)
	})
	return all
}()

func placementsWhere(test func(placement) bool) (set Placements) {
	for i, p := range placements {
		switch {
		case !test(p):
		case i < 64:
			set.Low |= 1 << i
		default:
			set.High |= 1 << (i - 64)
		}
	}
	return set
}

// fullHand holds the placements of all the pieces.
var fullHand = placementsWhere(func(placement) bool { return true })

// PieceOf holds, for each orientation, all the placements of its piece.
var PieceOf = func() (table [Orientations]Placements) {
	for i, shape := range Shapes {
		table[i] = placementsWhere(func(p placement) bool { return p.piece == shape.Piece })
	}
	return table
}()

// MoveFromAnchor holds what to add to an anchor's cell to get a placement's move.
var MoveFromAnchor = func() (table [Facings][128]Move) {
	for facing := range Facing(Facings) {
		for i, p := range placements {
			tiles := make([]Offset, len(p.tiles))
			for j, t := range p.tiles {
				tiles[j] = facing.Turn(t)
			}
			table[facing][i] = moveOf(tiles)
		}
	}
	return table
}()

// Surroundings lists, by row and column, the cells besides the anchor that some
// placement covers. Those beyond a wall may be read as anything, because a piece
// that reaches them covers the wall too.
var Surroundings = func() (cells []Offset) {
	for y := ReachBack; y <= ReachForward; y++ {
		for x := ReachBack; x <= ReachForward; x++ {
			if cell := (Offset{x, y}); cell != (Offset{}) && !covering(cell).Empty() {
				cells = append(cells, cell)
			}
		}
	}
	return cells
}()

func covering(cell Offset) Placements {
	return placementsWhere(func(p placement) bool { return slices.Contains(p.tiles, cell) })
}

// LookupTable returns the placements that some of an anchor's surroundings
// allow, for each index whose bit i says whether cells[i] is free.
func LookupTable(cells []Offset) []Placements {
	table := []Placements{fullHand}
	for _, cell := range cells {
		blocked := covering(cell)
		table = append(table, table...)
		for i := range len(table) / 2 {
			table[i] = table[i].Without(blocked)
		}
	}
	return table
}

// margin is the number of wall rows and columns that [window] adds on each side,
// so that looking around an anchor needs no test for the edge.
const margin = ReachForward

// window is a side's free cells, one word to a row.
type window [2 * Stride]uint32

func (w *window) load(free Cells) {
	for i, word := range [...]uint64{free.w0, free.w1, free.w2, free.w3} {
		rows := (*[4]uint32)(w[margin+4*i:])
		rows[0] = uint32(uint16(word)) << margin
		rows[1] = uint32(uint16(word>>16)) << margin
		rows[2] = uint32(uint16(word>>32)) << margin
		rows[3] = uint32(uint16(word>>48)) << margin
	}
}

// block marks a cell as not free.
func (w *window) block(c Cell) { w[margin+c.Row()] &^= 1 << (margin + c.Column()) }

// fitting returns the placements in hand that fit at an anchor.
func (w *window) fitting(anchor Cell, hand Placements) (Placements, Facing) {
	column, row := uint(anchor.Column()), uint(margin+anchor.Row())
	mirrorX := w[row] >> (margin + column - 1) & 1
	mirrorY := w[row-1] >> (margin + column) & 1
	step := 1 - 2*uint(mirrorY)
	row -= -ReachBack * step
	for i := range rowLookups[mirrorX] {
		lookup := &rowLookups[mirrorX][i]
		hand = hand.And(lookup.allowed[w[row%uint(len(w))]>>column&lookup.used%rowPatterns])
		row += step
	}
	return hand, Facing(mirrorX)*MirrorX | Facing(mirrorY)*MirrorY
}

const rowPatterns = 1 << (2*margin + 1)

// rowLookup gives the placements that one row around an anchor allows.
type rowLookup struct {
	used    uint32 // masking the other cells keeps most of the table out of the cache
	allowed [rowPatterns]Placements
}

// rowLookups is indexed by MirrorX and by row.
var rowLookups = func() (lookups [2][ReachRows]rowLookup) {
	for facing := range MirrorX + 1 {
		for i := range ReachRows {
			lookup := &lookups[facing][i]
			var cells []Offset
			for x := -margin; x <= margin; x++ {
				cells = append(cells, facing.Turn(Offset{x, ReachBack + i}))
			}
			copy(lookup.allowed[:], LookupTable(cells))
			for bit, cell := range cells {
				if !covering(cell).Empty() {
					lookup.used |= 1 << bit
				}
			}
		}
	}
	return lookups
}()
