package blokus

import (
	"slices"

	"github.com/evallab/evallab/eval/policy"
	"github.com/evallab/evallab/game"
	"github.com/evallab/evallab/game/blokus/internal/board"
)

// describer is the [policy.Describer] of the influence and the regions. Its places are the cells and the pieces.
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
	phase := s.state.phase()
	s.describeCells(d, phase)
	for piece := range board.Pieces {
		if s.fitting[0]>>piece&1 != 0 {
			addPlace(d, firstPiece+piece, cellCount+piece, piecePatterns+piece*phases+phase, optionPatterns+2*piece+int(s.safe[0]>>piece&1), 0, 0)
		}
	}
	describeMoves(d, moves)
}

func (s *state) phase() int { return min(phases-1, s.ply/pliesInAPhase) }

func describeMoves(d *policy.Description, moves []game.Move) {
	d.Moves = slices.Grow(d.Moves, len(moves))[:len(moves)]
	for i, m := range moves {
		footprint, f := &footprints[board.Move(m).Orientation()], &d.Moves[i]
		f.Own, f.Base, f.Offsets = footprint.Own, policy.Roles*uint16(board.Move(m).Origin()), footprint.Offsets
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
	var free, rivals, rivalReach, unreached, rivalRoom padded
	free.set(open)
	rivals.set(other.AtLeast[board.Live])
	rivalReach.set(other.AtLeast[board.Reach])
	unreached.set(open.Without(reach))
	rivalRoom.set(other.AtLeast[board.Near])
	for c := range reach.Around().Or(reach.Diagonal()).And(open).Each() {
		hold := uint(s.hold[c])
		mine, theirs := hold/board.Levels, hold%board.Levels
		shape := (free.block(c)*2+min(1, mine/board.Reach))*3 + (theirs+1)/2
		rival := uint(strength[0][c])*(strengths+1) + uint(strength[1][c])
		rival = (rival*threats+min(threats-1, uint(ones[rivals.block(c)])))*threats + uint(ones[rivalReach.block(c)]+2)/3
		room := (unreached.near(c)/2*roomBins+rivalRoom.near(c)/2)*board.Levels + theirs
		addPlace(d, int(c), int(s.view[c]), holdPatterns+int(hold)*phases+phase, shapePatterns+int(shape), rivalPatterns+int(rival), roomPatterns+int(room))
	}
}

// addPlace fills a place in where it stays, since the copy of one just written would stall.
func addPlace(d *policy.Description, id, output, first, second, third, fourth int) {
	d.Places = append(d.Places, policy.Place{})
	p := &d.Places[len(d.Places)-1]
	p.ID, p.Output = uint16(id), uint16(output)
	p.Patterns[0], p.Patterns[1], p.Patterns[2], p.Patterns[3] = uint16(first), uint16(second), uint16(third), uint16(fourth)
}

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
