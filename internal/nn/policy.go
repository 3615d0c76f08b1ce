package nn

import (
	"math"
	"slices"

	"github.com/evallab/evallab/eval/policy"
	"github.com/evallab/evallab/game"
)

// PolicyHead turns a network's outputs into a logit for each move of one position.
// It belongs to one goroutine at a time.
type PolicyHead struct {
	policy.Description
	// Cells holds the scores that a trunk adds. [PolicyHead.AddGradients] replaces them by their gradients.
	Cells []CellScores
	// table is the slots, which are all 0 between calls, amid margins that no valid footprint touches.
	table *[margin + policy.Slots + margin]float32
	// live is room for the numbers of the moves that have a gradient.
	live []int32
}

// CellScores is those of the place with some ID.
type CellScores struct {
	ID     uint16
	Scores [policy.Roles]float32
}

// margin is as far as an offset can reach, if it is read as a signed number.
const margin = 1 << 15

// run is how many offsets are taken without a loop: a multiple of 3, and a whole footprint of Blokus.
const run = 21

func (d *PolicyHead) slots() *[policy.Slots]float32 {
	return (*[policy.Slots]float32)(d.table[margin:])
}

// window is the table as seen from a footprint's base. Every offset lies within it, so a
// slot costs neither a mask nor a bounds check.
type window [2 * margin]float32

func (w *window) at(offset uint16) *float32 { return &w[margin+int(int16(offset))] }

// Read replaces the description.
func (d *PolicyHead) Read(describer policy.Describer, p game.Position, moves []game.Move) {
	if d.table == nil {
		d.table = new([margin + policy.Slots + margin]float32)
	}
	d.Places, d.Moves = d.Places[:0], d.Moves[:0]
	describer.Describe(&d.Description, p, moves)
}

// AppendLogits appends each move's logit. Outputs and patterns have a number for each role.
func AppendLogits(logits []float32, d *PolicyHead, outputs, patterns []float32) []float32 {
	scorePlaces[float32](d, outputs, patterns)
	return d.appendLogits(logits, 1)
}

// scorePlaces sets their slots, by sums of the type S.
func scorePlaces[S int32 | float32, T int16 | float32](d *PolicyHead, outputs, patterns []T) {
	slots, places := d.slots(), d.Places
	for i := range places {
		place := &places[i]
		own := rolesOf(outputs, place.Output)
		a, b, c := S(own[0]), S(own[1]), S(own[2])
		add := func(pattern uint16) {
			weights := rolesOf(patterns, pattern)
			a, b, c = a+S(weights[0]), b+S(weights[1]), c+S(weights[2])
		}
		add(place.Patterns[0])
		add(place.Patterns[1])
		add(place.Patterns[2])
		add(place.Patterns[3])
		scores := rolesOf(slots[:], place.ID)
		scores[0], scores[1], scores[2] = float32(a), float32(b), float32(c)
	}
}

// appendLogits comes after scorePlaces. The scores count some unit.
func (d *PolicyHead) appendLogits(logits []float32, unit float32) []float32 {
	slots := d.slots()
	for i := range d.Cells {
		cell := &d.Cells[i]
		scores := rolesOf(slots[:], cell.ID)
		scores[0], scores[1], scores[2] = scores[0]+cell.Scores[0], scores[1]+cell.Scores[1], scores[2]+cell.Scores[2]
	}
	before := len(logits)
	logits = slices.Grow(logits, len(d.Moves))[:before+len(d.Moves)]
	d.sumSlots(logits[before:], unit)
	clear(slots[:])
	return logits
}

func rolesOf[T int16 | float32](numbers []T, i uint16) *[policy.Roles]T {
	first := policy.Roles * int(i)
	_ = numbers[first+policy.Roles-1]
	return (*[policy.Roles]T)(numbers[first : first+policy.Roles : first+policy.Roles])
}

// sumSlots keeps three sums for a move, so that an addition need not wait for the one before.
func (d *PolicyHead) sumSlots(logits []float32, unit float32) {
	table, slots, moves := d.table, d.slots(), d.Moves[:len(logits)]
	for i := range moves {
		f := &moves[i]
		a, b, c, base, rest := slots[f.Own%policy.Slots], float32(0), float32(0), f.Base, f.Offsets
		if len(rest) >= run && base < policy.Slots {
			w := (*window)(table[base:])
			a = a + *w.at(rest[0]) + *w.at(rest[3]) + *w.at(rest[6]) + *w.at(rest[9]) + *w.at(rest[12]) + *w.at(rest[15]) + *w.at(rest[18])
			b = b + *w.at(rest[1]) + *w.at(rest[4]) + *w.at(rest[7]) + *w.at(rest[10]) + *w.at(rest[13]) + *w.at(rest[16]) + *w.at(rest[19])
			c = c + *w.at(rest[2]) + *w.at(rest[5]) + *w.at(rest[8]) + *w.at(rest[11]) + *w.at(rest[14]) + *w.at(rest[17]) + *w.at(rest[20])
			if len(rest) == run {
				logits[i] = unit * (a + b + c)
				continue
			}
			rest = rest[run:]
		}
		for ; len(rest) >= 3; rest = rest[3:] {
			a, b, c = a+slots[(base+rest[0])%policy.Slots], b+slots[(base+rest[1])%policy.Slots], c+slots[(base+rest[2])%policy.Slots]
		}
		for _, offset := range rest {
			a += slots[(base+offset)%policy.Slots]
		}
		logits[i] = unit * (a + b + c)
	}
}

// AddGradients backpropagates the gradient of each logit, and adds the result to the
// gradients of the outputs and patterns.
func (d *PolicyHead) AddGradients(gradients, outputs, patterns []float32) {
	d.spread(gradients)
	slots, places := d.slots(), d.Places
	for i := range places {
		place := &places[i]
		gradient := rolesOf(slots[:], place.ID)
		a, b, c := gradient[0], gradient[1], gradient[2]
		add := func(to *[policy.Roles]float32) { to[0], to[1], to[2] = to[0]+a, to[1]+b, to[2]+c }
		add(rolesOf(outputs, place.Output))
		add(rolesOf(patterns, place.Patterns[0]))
		add(rolesOf(patterns, place.Patterns[1]))
		add(rolesOf(patterns, place.Patterns[2]))
		add(rolesOf(patterns, place.Patterns[3]))
	}
	for i := range d.Cells {
		d.Cells[i].Scores = *rolesOf(slots[:], d.Cells[i].ID)
	}
	clear(slots[:])
}

// spread adds the gradient of each move to its slots.
func (d *PolicyHead) spread(gradients []float32) {
	d.live = slices.Grow(d.live[:0], len(gradients))
	live, n := d.live[:len(gradients)], 0
	for i, gradient := range gradients { // without a branch, since about half are 0
		live[n] = int32(i)
		n += int(-uint64(math.Float32bits(gradient)<<1) >> 63)
	}
	table, slots, moves := d.table, d.slots(), d.Moves[:len(gradients)]
	for _, i := range live[:n] {
		f, gradient := &moves[i], gradients[i]
		slots[f.Own%policy.Slots] += gradient
		rest := f.Offsets
		if len(rest) >= run && f.Base < policy.Slots {
			w := (*window)(table[f.Base:])
			add := func(a, b, c uint16) {
				*w.at(a) += gradient
				*w.at(b) += gradient
				*w.at(c) += gradient
			}
			add(rest[0], rest[1], rest[2])
			add(rest[3], rest[4], rest[5])
			add(rest[6], rest[7], rest[8])
			add(rest[9], rest[10], rest[11])
			add(rest[12], rest[13], rest[14])
			add(rest[15], rest[16], rest[17])
			add(rest[18], rest[19], rest[20])
			rest = rest[run:]
		}
		for _, offset := range rest {
			slots[(f.Base+offset)%policy.Slots] += gradient
		}
	}
}
