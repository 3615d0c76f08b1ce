package rows

import (
	"math"

	"github.com/evallab/evallab/internal/compute/kernel"
)

func (s Step) takeRows(p Parameters, updates []Update, deltas []float32, terms []Entry) {
	switch kernel.Active() {
	case kernel.AVX512:
		takeRowsAVX512(p.Weights, p.Means, p.Squares, p.Width, updates, deltas, terms, s.constants())
	case kernel.AVX2:
		takeRowsAVX2(p.Weights, p.Means, p.Squares, p.Width, updates, deltas, terms, s.constants())
	default:
		s.takeEachRow(p, updates, deltas, terms)
	}
}

func multiply(products, matrix []float32, width int, v *Vectors) {
	switch kernel.Active() {
	case kernel.AVX512:
		multiplyAVX512(products, matrix, width, v.Entries, v.ends)
	case kernel.AVX2:
		multiplyAVX2(products, matrix, width, v.Entries, v.ends)
	default:
		multiplyEach(products, matrix, width, v)
	}
}

func positives(room []Entry, numbers []float32) int {
	switch kernel.Active() {
	case kernel.AVX512:
		return positivesAVX512(room, numbers)
	case kernel.AVX2:
		return positivesAVX2(room, numbers, &laneOrders)
	default:
		return portablePositives(room, numbers)
	}
}

func positivesFixed(room []Entry, numbers []int16, unit float32) int {
	if kernel.Active() == kernel.Portable {
		return portablePositivesFixed(room, numbers, unit)
	}
	return positivesFixedAVX2(room, numbers, unit, &laneOrders)
}

func above(room []Entry, numbers []float32, bound float32) (n int) {
	whole := inVectors(numbers)
	if whole > 0 {
		n = positivesAboveAVX2(room, numbers[:whole], bound, &laneOrders)
	}
	return n + portableAbove(room[n:], numbers, bound, whole)
}

// laneOrders lists the bits of each byte, a byte for each.
var laneOrders = func() (orders [256]uint64) {
	for set := range orders {
		for lane := 7; lane >= 0; lane-- {
			if set>>lane&1 != 0 {
				orders[set] = orders[set]<<8 | uint64(lane)
			}
		}
	}
	return orders
}()

func highestIndex(entries []Entry) uint32 {
	const inAVector = 4
	if len(entries) < inAVector || kernel.Active() == kernel.Portable {
		return portableHighestIndex(entries)
	}
	return highestIndexAVX2(entries)
}

var expConstants = [7]float32{negligible, math.Log2E, exponentBias, cubic, quadratic, linear, 1}

// inVectors returns how many of the logits the active kernel takes.
func inVectors(logits []float32) int {
	const inAVector = 8
	if kernel.Active() == kernel.Portable {
		return 0
	}
	return len(logits) / inAVector * inAVector
}

func highest(logits []float32, least float32) float32 {
	whole := inVectors(logits)
	if least = portableHighest(logits[whole:], least); whole == 0 {
		return least
	}
	return highestAVX2(logits[:whole], least)
}

func exps(logits []float32, highest float32) {
	whole := inVectors(logits)
	if portableExps(logits[whole:], highest); whole > 0 {
		expsAVX2(logits[:whole], highest, &expConstants)
	}
}

// The generator in gen describes these functions and writes training_amd64.s.

//go:noescape
func takeRowsAVX2(weights, means, squares []float32, width int, updates []Update, deltas []float32, terms []Entry, constants *[8]float32)

//go:noescape
func takeRowsAVX512(weights, means, squares []float32, width int, updates []Update, deltas []float32, terms []Entry, constants *[8]float32)

//go:noescape
func multiplyAVX2(products, matrix []float32, width int, entries []Entry, ends []int)

//go:noescape
func multiplyAVX512(products, matrix []float32, width int, entries []Entry, ends []int)

//go:noescape
func positivesAVX2(room []Entry, numbers []float32, orders *[256]uint64) (n int)

//go:noescape
func positivesAVX512(room []Entry, numbers []float32) (n int)

//go:noescape
func positivesFixedAVX2(room []Entry, numbers []int16, unit float32, orders *[256]uint64) (n int)

//go:noescape
func positivesAboveAVX2(room []Entry, numbers []float32, bound float32, orders *[256]uint64) (n int)

//go:noescape
func highestIndexAVX2(entries []Entry) (highest uint32)

//go:noescape
func highestAVX2(logits []float32, least float32) (highest float32)

//go:noescape
func expsAVX2(logits []float32, highest float32, constants *[7]float32)
