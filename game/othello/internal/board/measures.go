package board

import "math/bits"

// Around returns the squares next to any of the given ones.
func Around(squares uint64) uint64 {
	sideways := squares&^ColumnH<<1 | squares&^ColumnA>>1
	wide := sideways | squares
	return sideways | wide<<Size | wide>>Size
}

// PotentialMoves returns the empty squares next to a disc of the opponent.
func (b Board) PotentialMoves() uint64 { return Around(b.Other) & b.Empty() }

// Openness adds up, over the mover's discs, the empty squares next to each.
func (b Board) Openness() (sum int) {
	empty, east, west := b.Empty(), b.Own&^ColumnH<<1, b.Own&^ColumnA>>1
	for _, neighbours := range [...]uint64{east, west, b.Own << Size, b.Own >> Size, east << Size, east >> Size, west << Size, west >> Size} {
		sum += bits.OnesCount64(neighbours & empty)
	}
	return sum
}

// Stable returns discs of the mover that can never be flipped: those that on each
// axis lie in a full line, at the rim, or next to another such disc. A few stable
// discs escape this test.
func (b Board) Stable() (stable uint64) {
	const sides, ends = ColumnA | ColumnH, row1 | row8
	empty := b.Empty()
	across := sides | ^spread(empty, 1, ^uint64(ColumnA), ^uint64(ColumnH))
	rising := sides | ends | ^spread(empty, 7, ^uint64(ColumnH), ^uint64(ColumnA))
	down := ends | ^spread(empty, 8, ^uint64(0), ^uint64(0))
	falling := sides | ends | ^spread(empty, 9, ^uint64(ColumnA), ^uint64(ColumnH))
	for {
		// A shift wraps only onto the rim, which is safe on that axis anyway.
		next := b.Own & (across | stable<<1 | stable>>1) & (rising | stable<<7 | stable>>7) &
			(down | stable<<8 | stable>>8) & (falling | stable<<9 | stable>>9)
		if next == stable {
			return stable
		}
		stable = next
	}
}

// spread extends squares to their whole lines on one axis. A step up can land
// only on upTo, and a step down only on downTo.
func spread(squares uint64, step uint, upTo, downTo uint64) uint64 {
	for range 3 {
		squares |= squares<<(step&63)&upTo | squares>>(step&63)&downTo
		upTo, downTo, step = upTo&(upTo<<(step&63)), downTo&(downTo>>(step&63)), 2*step
	}
	return squares
}

// NextToCorners is the three neighbours of each corner.
const NextToCorners = 0x42c300000000c342

// Scatter adds up the squared distances of the mover's discs from the centre.
func (b Board) Scatter() float32 {
	// A line's squared distance from the centre is 1/4, 9/4, 25/4 or 49/4.
	count := func(squares uint64) int { return bits.OnesCount64(b.Own & squares) }
	quarters := 2*count(^uint64(0)) +
		8*(count(ColumnA*0b11100111)+count(0xffffff0000ffffff)) +
		16*(count(ColumnA*0b11000011)+count(0xffff00000000ffff)) +
		24*(count(ColumnA|ColumnH)+count(row1|row8))
	return float32(quarters) / 4
}

// Straightness adds up the squared lengths of the mover's unbroken lines of three
// or more discs, on all four axes.
func (b Board) Straightness() (sum int) {
	// A line of n discs holds n-k+1 stretches of k, and these weights for k = 3, 4,
	// ... make their sum n squared.
	weights := [...]int{9, -2, 2, 2, 2, 2}
	for axis, step := range Steps {
		// goesOn is the discs that have another one step further along the axis.
		goesOn := b.Own & (b.Own >> step) & [4]uint64{^uint64(ColumnH), ^uint64(ColumnA), ^uint64(0), ^uint64(ColumnH)}[axis]
		for k, starts := 0, goesOn&(goesOn>>step); starts != 0; k, starts = k+1, goesOn&(starts>>step) {
			sum += weights[k] * bits.OnesCount64(starts)
		}
	}
	return sum
}
