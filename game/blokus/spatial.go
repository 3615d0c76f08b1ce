package blokus

import (
	"math/bits"
	"slices"

	"github.com/evallab/evallab/eval/grid"
	"github.com/evallab/evallab/eval/policy"
	"github.com/evallab/evallab/game"
	"github.com/evallab/evallab/game/blokus/internal/board"
)

const spatialName = "spatial"

// spatial is the regions without their cells, which it describes to a spatial network instead.
// docs/features.md defines the planes of its grid.
type spatial struct{ regions }

// The planes of the grid. Each side has its own of those from freeGrid on, the mover's first.
const (
	holdGrid = iota
	centreGrid
	distanceGrid
	freeGrid
	reachGrid
	liveGrid
	anchorGrid
	gridsOfASide = anchorGrid + 1 - freeGrid
)

func (*spatial) GridShape() grid.Shape {
	return grid.Shape{Width: board.Stride, Height: board.Stride, Planes: freeGrid + 2*gridsOfASide}
}

func (*spatial) DescribeGrid(d *grid.Description, p game.Position) {
	s := analysisOf(p)
	defer analyses.Put(s)
	d.Cells = slices.Grow(d.Cells, s.openCount)[:s.openCount]
	for i, cells := 0, d.Cells; i < len(cells); i++ {
		cells[i] = uint16(s.open[i])
	}

	plane := func(i int) *bytePlane { return (*bytePlane)(d.Planes[i][:]) }
	plane(holdGrid).setScaled(&s.hold, phases, s.state.phase())
	plane(centreGrid).setScaled(&octantCells, phases, s.state.phase())
	own, other := distances(s.outlook(0)), distances(s.outlook(1))
	plane(distanceGrid).setBits(&[8][4]uint64{other[0], other[1], other[2], other[3], own[0], own[1], own[2], own[3]})
	for side := range 2 {
		o, first := s.outlook(side), side*gridsOfASide
		plane(first + freeGrid).setNeighbours(o.AtLeast[board.Far])
		plane(first + reachGrid).setNeighbours(o.AtLeast[board.Reach])
		plane(first + liveGrid).setNeighbours(o.AtLeast[board.Live])
		anchors := plane(first + anchorGrid)
		*anchors = bytePlane{}
		for _, a := range o.Anchors() {
			anchors[a.Cell] = 1 + (strengthOf[a.Openings]*(board.LargestPiece+1)+o.Shelter.Sizes[a.Cell])*board.Levels + uint8(s.level(1-side, a.Cell))
		}
	}
}

// distances returns the binary digits of how near each cell is to a side's live anchors, by a
// breadth-first search in which a diagonal step counts as two. That is 15 on an anchor, 1 from
// 14 steps away on, and 0 on a cell that the side cannot cover.
func distances(o *board.Outlook) (digits [4][4]uint64) {
	free, reached := o.AtLeast[board.Far], o.AtLeast[board.Live]
	var sets [len(digits)]board.Cells
	var earlier, before board.Cells
	for nearness := 15; nearness > 0 && before != free; nearness-- {
		if nearness == 1 {
			reached = free
		}
		for left, found := uint(nearness), reached.Without(before); left != 0; left &= left - 1 {
			set := &sets[bits.TrailingZeros(left)%len(sets)]
			*set = set.Or(found)
		}
		earlier, before = before, reached
		reached = reached.Or(reached.Beside()).Or(reached.Or(earlier.Beside()).North()).Or(reached.Or(earlier.Beside()).South()).And(free)
	}
	for i, set := range sets {
		digits[i] = set.Words()
	}
	return digits
}

// octantCells numbers the cells so that those which the board's symmetries exchange are equal.
var octantCells = func() (numbers bytePlane) {
	for c := range board.All().Each() {
		x, y := min(c.Column()-1, board.Size-c.Column()), min(c.Row()-1, board.Size-c.Row())
		numbers[c] = uint8(max(x, y)*(max(x, y)+1)/2 + min(x, y))
	}
	return numbers
}()

// Owner implements [grid.Owners].
func (*spatial) Owner(end game.Position, cell uint16) (side game.Side, owned bool) {
	b := &end.(*position).now().board
	if b[game.Second].Tiles.Has(board.Cell(cell)) {
		return game.Second, true
	}
	return game.First, b[game.First].Tiles.Has(board.Cell(cell))
}

// PolicySize counts only the pieces, since the network's trunk scores the cells.
func (*spatial) PolicySize() (outputs, patterns int) { return board.Pieces, 1 + board.Pieces*phases }

func (*spatial) Describe(d *policy.Description, p game.Position, moves []game.Move) {
	phase := p.(*position).now().phase()
	for piece := range board.Pieces {
		addPlace(d, firstPiece+piece, piece, 1+piece*phases+phase, 0, 0, 0)
	}
	describeMoves(d, moves)
}
