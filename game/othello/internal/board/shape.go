package board

import "math/bits"

// NextToCorners is the three neighbours of each corner.
const NextToCorners = 0x42c300000000c342

// Scatter adds up the squared distances of the mover's discs from the centre.
func (b Board) Scatter() float32 {
	// A line's squared distance from the centre is 1/4, 9/4, 25/4 or 49/4.
	count := func(squares uint64) int { return bits.OnesCount64(b.Own & squares) }
	quarters := 2*count(^uint64(0)) +
		8*(count(columnA*0b11100111)+count(0xffffff0000ffffff)) +
		16*(count(columnA*0b11000011)+count(0xffff00000000ffff)) +
		24*(count(columnA|columnH)+count(row1|row8))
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
		goesOn := b.Own & (b.Own >> step) & [4]uint64{^uint64(columnH), ^uint64(columnA), ^uint64(0), ^uint64(columnH)}[axis]
		for k, starts := 0, goesOn&(goesOn>>step); starts != 0; k, starts = k+1, goesOn&(starts>>step) {
			sum += weights[k] * bits.OnesCount64(starts)
		}
	}
	return sum
}
