package nn

import (
	"github.com/evallab/evallab/eval/policy"
	"github.com/evallab/evallab/game"
)

// PolicyHead turns a network's outputs into a logit for each move of one position.
// It belongs to one goroutine at a time.
type PolicyHead struct {
	policy.Description
	// slots is all 0 between calls.
	slots [policy.Slots]float32
}

// Read replaces the description.
func (d *PolicyHead) Read(describer policy.Describer, p game.Position, moves []game.Move) {
	d.Places, d.Moves = d.Places[:0], d.Moves[:0]
	describer.Describe(&d.Description, p, moves)
}

// AppendLogits appends each move's logit. Outputs and patterns have a number for each
// role, in multiples of unit.
func AppendLogits[T int16 | float32](logits []float32, d *PolicyHead, outputs, patterns []T, unit float32) []float32 {
	for i := range d.Places {
		place := &d.Places[i]
		own := outputs[policy.Roles*int(place.Output):][:policy.Roles]
		a, b, c := float32(own[0]), float32(own[1]), float32(own[2])
		for _, pattern := range place.Patterns {
			weights := patterns[policy.Roles*int(pattern):][:policy.Roles]
			a, b, c = a+float32(weights[0]), b+float32(weights[1]), c+float32(weights[2])
		}
		*d.slotsOf(place) = [policy.Roles]float32{a, b, c}
	}
	for i := range d.Moves {
		logits = append(logits, unit*sumSlots(&d.Moves[i], &d.slots))
	}
	for i := range d.Places {
		*d.slotsOf(&d.Places[i]) = [policy.Roles]float32{}
	}
	return logits
}

func (d *PolicyHead) slotsOf(place *policy.Place) *[policy.Roles]float32 {
	return (*[policy.Roles]float32)(d.slots[policy.Roles*int(place.ID):])
}

// sumSlots keeps three sums, so that an addition need not wait for the one before.
func sumSlots(f *policy.Footprint, slots *[policy.Slots]float32) float32 {
	a, b, c, base, rest := slots[f.Own%policy.Slots], float32(0), float32(0), f.Base, f.Offsets
	for ; len(rest) >= 3; rest = rest[3:] {
		a, b, c = a+slots[(base+rest[0])%policy.Slots], b+slots[(base+rest[1])%policy.Slots], c+slots[(base+rest[2])%policy.Slots]
	}
	for _, offset := range rest {
		a += slots[(base+offset)%policy.Slots]
	}
	return a + b + c
}

// AddGradients backpropagates the gradient of each logit, and adds the result to the
// gradients of the outputs and patterns.
func (d *PolicyHead) AddGradients(gradients, outputs, patterns []float32) {
	for i, gradient := range gradients {
		if f := &d.Moves[i]; gradient != 0 {
			d.slots[f.Own%policy.Slots] += gradient
			for _, offset := range f.Offsets {
				d.slots[(f.Base+offset)%policy.Slots] += gradient
			}
		}
	}
	for i := range d.Places {
		place := &d.Places[i]
		gradient := d.slotsOf(place)
		add := func(to []float32) { to[0], to[1], to[2] = to[0]+gradient[0], to[1]+gradient[1], to[2]+gradient[2] }
		add(outputs[policy.Roles*int(place.Output):])
		for _, pattern := range place.Patterns {
			add(patterns[policy.Roles*int(pattern):])
		}
	}
	clear(d.slots[:])
}
