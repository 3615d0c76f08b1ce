package board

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

// cells undoes load.
func (w *window) cells() Cells {
	word := func(i int) uint64 {
		rows := (*[4]uint32)(w[margin+4*i:])
		return uint64(rows[0]>>margin) | uint64(rows[1]>>margin)<<16 | uint64(rows[2]>>margin)<<32 | uint64(rows[3]>>margin)<<48
	}
	return Cells{word(0), word(1), word(2), word(3)}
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
