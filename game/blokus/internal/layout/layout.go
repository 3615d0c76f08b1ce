// Package layout defines the memory that the Blokus assembly kernels work on.
// Their generator takes its offsets from these types.
package layout

import (
	"math/bits"
	"slices"

	"github.com/evallab/evallab/game/blokus/internal/board"
)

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

// Tables is everything that the kernels look up.
type Tables struct {
	// Slices serves the AVX-512 kernel: for each of [RowSlices] and each 32-bit
	// word of a set of placements, a table that fills one or two vectors.
	Slices [maxRowSlices][4][1 << SliceWidth]uint32

	// Gathers and Groups serve the AVX2 kernel, which first gathers an anchor's
	// surroundings into one bit each, then looks those up GroupSize at a time.
	// The NEON kernel uses Groups too.
	Gathers [board.Stride][board.Facings]Gather
	Groups  [GroupCount][1 << GroupSize]board.Placements

	MoveFromAnchor [board.Facings][128]board.Move
	Shapes         [board.Orientations]Shape
	// Before holds, for each column, the cells before the one in that column of
	// row StripRow.
	Before [board.Stride]Strip

	// These serve the AVX2 kernels of a survey. Columns and Rows move the eight rows of
	// bits that Covers gives to an anchor, by its facing.
	Columns       [board.Stride][board.Facings]Column
	Rows          [board.Stride][board.Facings][2 * board.Stride]uint8
	Covers        [16][256]uint64
	AtLeastOfSize [board.LargestPiece]board.Placements
}

// Column mirrors a byte, if need be, by looking up each half. Two shifts then bring it to a column.
type Column struct {
	Low, High   [16]uint8
	Left, Right [2]uint64
}

// Strip is a board with blank rows around it. Reading 16 of its rows from
// StripRow-n moves the picture at StripRow to row n.
type Strip [2 * board.Stride]uint16

// StripRow is the row of a [Strip] where its picture starts.
const StripRow = board.Stride

// Shape is what placing one orientation changes.
type Shape struct {
	Tiles Strip
	Piece board.Placements
	_     [48]byte // a size of 128 lets the kernels index with a shift
}

// Gather names, for each of [board.Surroundings], a byte of the eight rows
// around an anchor and a bit of that byte.
type Gather struct{ Byte, Bit [32]uint8 }

// The surroundings of an anchor are GroupCount groups of GroupSize cells.
const (
	GroupSize  = 7
	GroupCount = 4
)

// SliceWidth is the number of index bits that one AVX-512 permutation takes.
const SliceWidth = 5

// maxRowSlices bounds the length of [RowSlices].
const maxRowSlices = 2 * board.ReachRows

// RowSlices cuts [board.Surroundings] into runs of at most SliceWidth cells
// from west to east.
func RowSlices() (runs [][]board.Offset) {
	for rest := board.Surroundings; len(rest) > 0; {
		last := rest[len(rest)-1]
		start := slices.IndexFunc(rest, func(c board.Offset) bool { return c.Y == last.Y && last.X-c.X < SliceWidth })
		var run []board.Offset
		for x := rest[start].X; x <= last.X; x++ {
			run = append(run, board.Offset{X: x, Y: last.Y})
		}
		runs, rest = append(runs, run), rest[:start]
	}
	return runs
}

// NewTables computes the tables.
func NewTables() *Tables {
	t := &Tables{MoveFromAnchor: board.MoveFromAnchor, Covers: board.Covers, AtLeastOfSize: board.AtLeastOfSize}
	for i, run := range RowSlices() {
		table := board.LookupTable(run)
		for index := range 1 << SliceWidth {
			allowed := table[index%len(table)]
			for word, set := range []uint64{allowed.Low, allowed.Low >> 32, allowed.High, allowed.High >> 32} {
				t.Slices[i][word][index] = uint32(set)
			}
		}
	}
	for i := range t.Groups {
		copy(t.Groups[i][:], board.LookupTable(board.Surroundings[i*GroupSize:][:GroupSize]))
	}
	for column := range board.Stride {
		for facing := range board.Facing(board.Facings) {
			t.Gathers[column][facing] = newGather(column, facing)
			t.Columns[column][facing], t.Rows[column][facing] = newColumn(column, facing), newRows(column, facing)
		}
		for row := range StripRow {
			t.Before[column][row] = 0xffff
		}
		t.Before[column][StripRow] = 1<<column - 1
	}
	for i, shape := range board.Shapes {
		t.Shapes[i].Piece = board.PieceOf[i]
		for _, tile := range shape.Tiles {
			t.Shapes[i].Tiles[StripRow+tile.Y] |= 1 << tile.X
		}
	}
	return t
}

func newGather(column int, facing board.Facing) (g Gather) {
	lowest := board.ReachBack
	if facing&board.MirrorY != 0 {
		lowest = -board.ReachForward
	}
	for i, cell := range board.Surroundings {
		cell = facing.Turn(cell)
		x := (column + cell.X) & (board.Stride - 1)
		g.Byte[i] = uint8(2*(cell.Y-lowest) + x/8)
		g.Bit[i] = 1 << (x % 8)
	}
	return g
}

func newColumn(column int, facing board.Facing) (c Column) {
	first := column + board.ReachBack
	for half := range uint8(16) {
		if c.Low[half], c.High[half] = half, half<<4; facing&board.MirrorX != 0 {
			c.Low[half], c.High[half], first = bits.Reverse8(half), bits.Reverse8(half<<4), column-board.ReachForward
		}
	}
	c.Left[0], c.Right[0] = uint64(max(0, first)), uint64(max(0, -first))
	return c
}

// newRows names for each byte of a board one of the eight rows, or none.
func newRows(row int, facing board.Facing) (indices [2 * board.Stride]uint8) {
	const none = 0x80
	for i := range indices {
		indices[i] = none
	}
	for i := range board.ReachRows {
		if y := row + facing.Turn(board.Offset{Y: board.ReachBack + i}).Y; y >= 0 && y < board.Stride {
			indices[2*y] = uint8(i)
		}
	}
	return indices
}
