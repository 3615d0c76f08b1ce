package board

import "github.com/evallab/evallab/game"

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
	Survey
	// Shelter is that of the side without the cells that the other can reach.
	Shelter   Shelter
	sheltered Side
}

// Analyse fills in both sides' outlooks.
func (b *Board) Analyse(outlooks *[2]Outlook, surveyor Surveyor) {
	for side := range outlooks {
		o := &outlooks[side]
		if b[side].Tiles.Empty() {
			o.findFirstReach(&b[side], game.Side(side))
		} else {
			surveyor.Survey(&b[side], &o.Survey)
		}
		o.spread(&b[side])
	}
	for side := range outlooks {
		o, otherReach := &outlooks[side], outlooks[1-side].Reach
		o.sheltered = Side{Anchors: o.AtLeast[Live].Without(otherReach), Free: b[side].Free.Without(otherReach), Hand: b[side].Hand}
		surveyor.Shelter(&o.sheltered, &o.Shelter)
	}
}

// findFirstReach is for the start, the one anchor that [Placements] cannot describe.
func (o *Outlook) findFirstReach(s *Side, side game.Side) {
	o.Reach, o.Fits, o.Openings, o.Count = firstReach[side].And(s.Free), fullHand, fullHand.Count(), 1
	o.Live[0] = Anchor{Cell: Starts[side], Openings: uint8(o.Openings)}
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
	reach, free := o.Reach, s.Free
	near := reach.Or(reach.Diagonal().And(free).Around().And(free).Around().And(free))
	far := near
	for before := (Cells{}); far != before; {
		row := far.Or(far.Beside())
		before, far = far, row.Or(row.North()).Or(row.South()).And(free)
	}
	o.AtLeast[Lost], o.AtLeast[Far], o.AtLeast[Near], o.AtLeast[Reach] = All(), far, near, reach
	o.AtLeast[Live] = s.Anchors.And(reach) // since every move over an anchor is legal
}
