// Package policy is the contract by which a feature set describes moves to a network's policy head.
//
// In the simplest case each move has one output of the network: see [Description.AddMove].
// In general a position has places, such as cells and pieces, and a move uses some of them,
// each in one of [Roles] roles that the game defines, such as source and destination. A place's
// score in a role is an output of the network plus the weights of the place's patterns. A move's
// logit is the sum of its scores. Package gametest checks the limits stated here.
package policy

import "github.com/evallab/evallab/game"

// The dimensions of a description. A game need not use all of them.
const (
	Roles    = 3    // scores of a place
	Patterns = 4    // patterns of a place
	Slots    = 2048 // scores in all; that of a place in a role is in slot Roles*ID + role
)

// Describer is a feature set that can describe moves. It is safe for concurrent use.
type Describer interface {
	// PolicySize returns how many outputs and patterns its places can name, each from 1 to 65,536.
	// Model files depend on both numbers, and on what each output and pattern means.
	PolicySize() (outputs, patterns int)
	// Describe appends to an empty d some places, and one footprint for each of two or more legal
	// moves, in their order. So it never gets a forced pass, but does get an optional [game.Pass].
	// A move's scores must depend on p and that move alone. It leaves p and moves as they were.
	Describe(d *Description, p game.Position, moves []game.Move)
}

// Place is something that a move may use. One that is not listed scores 0.
type Place struct {
	// ID is below Slots/Roles, which is 682, and unique in its description. It only links footprints
	// to the place. Output picks what the network computes for the place, and places may share one.
	ID, Output uint16
	// Patterns picks learned weights for local facts, such as "wins at once". All four are added,
	// so number the real patterns from 1, and leave the unused entries at 0.
	Patterns [Patterns]uint16
}

// Footprint is the slots of one move: Own, and Base plus each of Offsets. All are below [Slots].
// Own always counts; a move with no use for it names a slot of a place that is not listed. The sums
// wrap as uint16, so an offset may stand for a negative one. Offsets is only read, and may be shared.
type Footprint struct {
	Own, Base uint16
	Offsets   []uint16
}

// Description is the moves of one position. It belongs to one goroutine at a time.
type Description struct {
	Places []Place
	Moves  []Footprint
}

// AddMove describes the next move by a place of its own, whose ID can be the move's index in the list.
func (d *Description) AddMove(place Place) {
	d.Places = append(d.Places, place)
	d.Moves = append(d.Moves, Footprint{Own: Roles * place.ID})
}
