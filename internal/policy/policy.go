// Package policy is the contract by which a game describes its moves to a network, and
// the arithmetic that turns the network's outputs into a logit for each move.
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
	// slots is all 0 between calls.
	slots [Slots]float32
}

// Read replaces the description.
func (d *Description) Read(describer Describer, p game.Position, moves []game.Move) {
	d.Places, d.Moves = d.Places[:0], d.Moves[:0]
	describer.Describe(d, p, moves)
}

// AppendLogits appends each move's logit. Outputs and patterns have a number for each
// role, in multiples of unit.
func AppendLogits[T int16 | float32](logits []float32, d *Description, outputs, patterns []T, unit float32) []float32 {
	for i := range d.Places {
		place := &d.Places[i]
		own := outputs[Roles*int(place.Output):][:Roles]
		a, b, c := float32(own[0]), float32(own[1]), float32(own[2])
		for _, pattern := range place.Patterns {
			weights := patterns[Roles*int(pattern):][:Roles]
			a, b, c = a+float32(weights[0]), b+float32(weights[1]), c+float32(weights[2])
		}
		*d.slotsOf(place) = [Roles]float32{a, b, c}
	}
	for i := range d.Moves {
		logits = append(logits, unit*d.Moves[i].sum(&d.slots))
	}
	for i := range d.Places {
		*d.slotsOf(&d.Places[i]) = [Roles]float32{}
	}
	return logits
}

func (d *Description) slotsOf(place *Place) *[Roles]float32 {
	return (*[Roles]float32)(d.slots[Roles*int(place.ID):])
}

// sum keeps three sums, so that an addition need not wait for the one before.
func (f *Footprint) sum(slots *[Slots]float32) float32 {
	a, b, c, base, rest := slots[f.Own%Slots], float32(0), float32(0), f.Base, f.Offsets
	for ; len(rest) >= 3; rest = rest[3:] {
		a, b, c = a+slots[(base+rest[0])%Slots], b+slots[(base+rest[1])%Slots], c+slots[(base+rest[2])%Slots]
	}
	for _, offset := range rest {
		a += slots[(base+offset)%Slots]
	}
	return a + b + c
}

// AddSlopes turns the slope of a loss by each logit into those by the outputs and
// patterns, and adds them to what these hold.
func (d *Description) AddSlopes(slopes, outputs, patterns []float32) {
	for i, slope := range slopes {
		if f := &d.Moves[i]; slope != 0 {
			d.slots[f.Own%Slots] += slope
			for _, offset := range f.Offsets {
				d.slots[(f.Base+offset)%Slots] += slope
			}
		}
	}
	for i := range d.Places {
		place := &d.Places[i]
		slope := d.slotsOf(place)
		add := func(to []float32) { to[0], to[1], to[2] = to[0]+slope[0], to[1]+slope[1], to[2]+slope[2] }
		add(outputs[Roles*int(place.Output):])
		for _, pattern := range place.Patterns {
			add(patterns[Roles*int(pattern):])
		}
	}
	clear(d.slots[:])
}
