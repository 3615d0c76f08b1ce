package blokus

import (
	"math/bits"

	"github.com/evallab/evallab/eval/policy"
	"github.com/evallab/evallab/game"
	"github.com/evallab/evallab/game/blokus/internal/board"
)

// describer is the [policy.Describer] of every feature set. Its places are the cells and the pieces.
type describer struct{}

// The roles of a cell: a move covers it, shares an edge with it, or makes it an anchor.
const (
	covered = iota
	bordered
	cornered
)

// The first of the IDs that follow the cells': those of the pieces, and some that are never listed.
const (
	firstPiece = board.Stride * board.Stride
	nowhere    = firstPiece + 2*board.Stride
)

const (
	phases, pliesInAPhase = 8, 4
	blocks                = 1 << 9 // the contents of three cells by three
	threats               = 4
	roomBins              = 13
)

// Where each kind of pattern starts. Pattern 0 is shared by all the pieces.
const (
	holdPatterns   = 1
	shapePatterns  = holdPatterns + holds*phases
	rivalPatterns  = shapePatterns + blocks*2*3
	roomPatterns   = rivalPatterns + (strengths+1)*(strengths+1)*threats*threats
	piecePatterns  = roomPatterns + roomBins*roomBins*board.Levels
	optionPatterns = piecePatterns + board.Pieces*phases
	patternCount   = optionPatterns + 2*board.Pieces
)

func (describer) PolicySize() (outputs, patterns int) { return cellCount + board.Pieces, patternCount }

func (describer) Describe(d *policy.Description, p game.Position, moves []game.Move) {
	s := analysisOf(p)
	defer analyses.Put(s)
	phase := min(phases-1, s.state.ply/pliesInAPhase)
	s.describeCells(d, phase)
	for piece := range board.Pieces {
		if s.fitting[0]>>piece&1 != 0 {
			d.Places = append(d.Places, policy.Place{ID: uint16(firstPiece + piece), Output: uint16(cellCount + piece), Patterns: [policy.Patterns]uint16{
				uint16(piecePatterns + piece*phases + phase), uint16(optionPatterns + 2*piece + int(s.safe[0]>>piece&1)),
			}})
		}
	}
	for _, m := range moves {
		footprint := footprints[board.Move(m).Orientation()]
		footprint.Base = policy.Roles * uint16(board.Move(m).Origin())
		d.Moves = append(d.Moves, footprint)
	}
}

// describeCells gives each free cell in or beside the mover's reach four patterns: both
// sides' hold on it, the free cells around it, the anchors on and around it, and the room around it.
func (s *analysis) describeCells(d *policy.Description, phase int) {
	own, other := s.outlook(0), s.outlook(1)
	var strength [2][board.Stride * board.Stride]uint8
	for side := range strength {
		for _, a := range s.outlook(side).Anchors() {
			strength[side][a.Cell] = 1 + strengthOf[a.Openings]
		}
	}
	open, reach := own.AtLeast[board.Far], own.AtLeast[board.Reach]
	free, rivals, rivalReach := pad(open), pad(other.AtLeast[board.Live]), pad(other.AtLeast[board.Reach])
	unreached, rivalRoom := pad(open.Without(reach)), pad(other.AtLeast[board.Near])
	for c := range reach.Around().Or(reach.Diagonal()).And(open).Each() {
		hold := int(s.hold[c])
		mine, theirs := hold/board.Levels, hold%board.Levels
		shape := (free.block(c)*2+min(1, mine/board.Reach))*3 + (theirs+1)/2
		rival := int(strength[0][c])*(strengths+1) + int(strength[1][c])
		rival = (rival*threats+min(threats-1, int(ones[rivals.block(c)])))*threats + int(ones[rivalReach.block(c)]+2)/3
		room := (unreached.near(c)/2*roomBins+rivalRoom.near(c)/2)*board.Levels + theirs
		d.Places = append(d.Places, policy.Place{ID: uint16(c), Output: uint16(s.view[c]), Patterns: [policy.Patterns]uint16{
			uint16(holdPatterns + hold*phases + phase), uint16(shapePatterns + shape), uint16(rivalPatterns + rival), uint16(roomPatterns + room),
		}})
	}
}

// padded is a set of cells with one more wall all round.
type padded [2 * board.Stride]uint32

func pad(cells board.Cells) (p padded) {
	for row, set := range cells.Rows() {
		p[row+1] = uint32(set) << 1
	}
	return p
}

// block returns the three cells by three around one, as bits.
func (p *padded) block(c board.Cell) int {
	row, column := c/board.Stride, c%board.Stride
	return int(p[row]>>column&7 | p[row+1]>>column&7<<3 | p[row+2]>>column&7<<6)
}

// near counts the cells in the five by five around one.
func (p *padded) near(c board.Cell) int {
	row, column := (c/board.Stride-1)%board.Stride, (c-1)%board.Stride
	return bits.OnesCount32(p[row]>>column&31 | p[row+1]>>column&31<<5 | p[row+2]>>column&31<<10 | p[row+3]>>column&31<<15 | p[row+4]>>column&31<<20)
}

var ones = func() (table [blocks]uint8) {
	for block := range table {
		table[block] = uint8(bits.OnesCount(uint(block)))
	}
	return table
}()

// footprints holds each orientation with its origin at cell 0. All are made equally long,
// since a loop whose length varies is mispredicted on most moves.
var footprints = func() (all [board.Orientations]policy.Footprint) {
	const longest = 21
	origin := board.CellAt(2, 2)
	for orientation, shape := range board.Shapes {
		tiles, f := (board.Move(orientation<<8) + board.Move(origin)).Cells(), &all[orientation]
		for role, cells := range [policy.Roles]board.Cells{covered: tiles, bordered: tiles.Around().Without(tiles), cornered: tiles.Diagonal().Without(tiles.Around())} {
			for c := range cells.Each() {
				f.Offsets = append(f.Offsets, uint16(policy.Roles*(int(c)-int(origin))+role))
			}
		}
		for f.Own = uint16(policy.Roles * (firstPiece + shape.Piece)); len(f.Offsets) < longest; {
			f.Offsets = append(f.Offsets, uint16(policy.Roles*nowhere+len(f.Offsets)))
		}
	}
	return all
}()
