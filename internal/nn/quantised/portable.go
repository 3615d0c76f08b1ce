package quantised

import "math"

// sumOf is the kernel of a linear model everywhere, since a vector's gather is no faster than these loads.
func sumOf(weights []int16, offsets []int32) int32 {
	var a, b int32
	for ; len(offsets) >= Multiple; offsets = offsets[Multiple:] {
		a += int32(weights[offsets[0]]) + int32(weights[offsets[1]])
		b += int32(weights[offsets[2]]) + int32(weights[offsets[3]])
	}
	return a + b
}

// portableForward lets every sum wrap, so that the order of additions cannot matter.
func portableForward(n *network, offsets []int32, scratch *Scratch) (sum int32) {
	units, next := scratch[0][:len(n.biases)], scratch[1][:]
	copy(units, n.biases)
	for _, offset := range offsets {
		for i, w := range n.rows[offset:][:len(units)] {
			units[i] += w
		}
	}
	for i, u := range units {
		units[i] = max(0, u)
	}
	for _, l := range n.layers {
		next = next[:len(l.biases)]
		l.apply(next, units)
		units, next = next, units[:maxUnits]
	}
	for i, w := range n.outputs {
		sum += int32(w) * int32(units[i])
	}
	return sum
}

func (l dense) apply(units, inputs []int16) {
	weights := l.weights
	for first := 0; first < len(units); first += block {
		sums := [block]int32(l.biases[first:])
		for k := 0; k < len(inputs); k, weights = k+2, weights[2*block:] {
			a, b, row := int32(inputs[k]), int32(inputs[k+1]), (*[2 * block]int16)(weights)
			for i := range sums {
				sums[i] += a*int32(row[2*i]) + b*int32(row[2*i+1])
			}
		}
		for i, sum := range sums {
			units[first+i] = int16(max(0, min(math.MaxInt16, sum>>denseShift)))
		}
	}
}
