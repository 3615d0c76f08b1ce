package pattern

import (
	"math/bits"

	"github.com/evallab/evallab/game/othello/internal/board"
)

// CountPlane is facts that no shape can see, such as the number of moves. Like a shape, it has a
// feature for each value, and a position looks up one or more of them.
type CountPlane struct {
	Name          string
	Size, Lookups int
}

// MaxCounts is the most lookups that the count planes of a set can have together.
const MaxCounts = 10

// Counts holds, plane by plane, the index of each lookup within its plane.
type Counts [MaxCounts]int32

// Count takes the moves of both sides.
func (s *Set) Count(c *Counts, b board.Board, moves, replies uint64) {
	if s == Extended {
		countExtended(c, b, moves, replies)
	} else {
		countLogistello(c, b, moves, replies)
	}
}

func count(squares uint64) int32 { return int32(bits.OnesCount64(squares)) }

var logistelloCounts = []CountPlane{{"mobility", 2 * board.Squares, 2}, {"potential_mobility", 2 * board.Squares, 2}}

func countLogistello(c *Counts, b board.Board, moves, replies uint64) {
	c[0], c[1] = count(moves), board.Squares+count(replies)
	c[2], c[3] = count(b.PotentialMoves()), board.Squares+count(b.Passed().PotentialMoves())
}

var extendedCounts = []CountPlane{
	{"mobility", 2 * board.Squares, 2}, {"corner_moves", 5 * 5, 1}, {"private_moves", 16 * 16, 1},
	{"quiet_moves", 16 * 16, 1}, {"holes", 4 * 4 * 4 * 4, 1}, {"quadrants", 17 * 4 * 4, 4},
}

func countExtended(c *Counts, b board.Board, moves, replies uint64) {
	const corner = 0x0f0f0f0f
	empty := b.Empty()
	east, west, north, south := empty<<1&^board.ColumnA, empty>>1&^board.ColumnH, empty<<board.Size, empty>>board.Size
	// A move here opens the board, or gives away a corner.
	loud := east&west | north&south | (east|west)&(north|south) | board.Around(empty&board.Corners)
	holes := empty &^ board.Around(empty)

	c[0], c[1] = count(moves), board.Squares+count(replies)
	c[2] = 5*count(moves&board.Corners) + count(replies&board.Corners)
	c[3] = 16*min(15, count(moves&^replies)) + min(15, count(replies&^moves))
	c[4] = 16*min(15, count(moves&^loud)) + min(15, count(replies&^loud))
	c[5] = 64*min(3, count(holes&moves&replies)) + 16*min(3, count(holes&moves&^replies)) +
		4*min(3, count(holes&replies&^moves)) + min(3, count(holes&^moves&^replies))
	for i, quadrant := range &[...]uint64{corner, corner << 32, corner << 4, corner << 36} {
		c[6+i] = 16*count(empty&quadrant) + 4*min(3, count(moves&quadrant)) + min(3, count(replies&quadrant))
	}
}
