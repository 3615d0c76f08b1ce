// Package policy is the contract by which a game describes its moves to a network.
//
// A position has places, such as cells and pieces, and a move uses some of them, each in
// one of a few roles. A place's score in a role is an output of the network plus the weights
// of the place's patterns. A move's logit is the sum of its scores.
package policy

import "github.com/evallab/evallab/game"

// The dimensions of a description.
const (
	Roles    = 3
	Patterns = 4
	// Slots is the number of scores. That of a place in a role is Roles*ID + role.
	Slots = 2048
)

// Describer is a feature set that can describe moves. It is safe for concurrent use.
type Describer interface {
	// PolicySize returns how many outputs and patterns its places can name.
	PolicySize() (outputs, patterns int)
	// Describe fills in an emptied description for some legal moves, none of them a pass.
	Describe(d *Description, p game.Position, moves []game.Move)
}

// Place is something that a move may use. One that is not listed scores 0.
type Place struct {
	ID, Output uint16
	Patterns   [Patterns]uint16
}

// Footprint is the slots of one move: Own, and Base plus each of Offsets.
type Footprint struct {
	Own, Base uint16
	Offsets   []uint16
}

// Description is the moves of one position. It belongs to one goroutine at a time.
type Description struct {
	Places []Place
	Moves  []Footprint
}
