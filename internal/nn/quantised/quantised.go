// Package quantised evaluates any model in 16-bit integers, for a search that finds the features
// itself. Its input is one row from each of some tables, such as the content of each pattern.
//
// The functions in portable.go define the results, and the vector kernels repeat them bit for bit.
package quantised

import (
	"github.com/evallab/evallab/internal/search/incremental"
)

//go:generate go run -C gen . -out ../kernels_amd64.s
//go:generate go run -C gen ./arm64 -out ../kernels_arm64.s

// Inputs describes features that all have the value 1, by their indices within a stage.
type Inputs struct {
	// Tables holds the feature of each row, or [None].
	Tables [][]int32
	// Lookups names the table of each row that a position picks.
	Lookups []int
	Phases  []Phase
}

// None is the feature of a row that adds nothing.
const None = -1

// Phase is positions that have the same stage, and some more features, in common.
type Phase struct {
	Stage    int
	Features []int32
}

// Multiple divides the number of offsets that [Model.Evaluate] takes. Any to spare are 0.
const Multiple = 4

// Model never changes once it is built.
type Model struct {
	// starts holds the offset of each table's first row. The row at offset 0 is all zeros.
	starts []int32
	// width is that of a row, which is 1 in a linear model.
	width  int
	phases []phase
	limit  int64
}

// phase is all the weights that an evaluation uses.
type phase struct {
	network

	// The score is (sum*slope + offset) >> fractionBits.
	slope, offset int64
}

const fractionBits = 24

// network is the part of a phase that the kernels read.
type network struct {
	rows []int16
	// biases is as long as a row, and empty in a linear model.
	biases  []int16
	layers  []dense
	outputs []int16
}

// dense is a hidden layer after the first.
type dense struct {
	// weights holds, for each block of 32 units, each pair of inputs and each unit, the weights of the pair.
	weights []int16
	// biases are on the scale of the products, and include half a step for rounding.
	biases []int32
}

const (
	block = 32
	// denseShift takes a sum of products back to the scale of the weights.
	denseShift = 10
)

// Start returns the offset of a table's first row, and Stride the distance between rows.
func (m *Model) Start(table int) int32 { return m.starts[table] }

// Stride is described at Start.
func (m *Model) Stride() int32 { return int32(m.width) }

// Scratch is the memory of an evaluation: the units of one layer and of the next.
type Scratch [2][maxUnits]int16

// Prefetch starts to load the rows that Evaluate will need. Most of its time goes into waiting for them.
func (m *Model) Prefetch(phase int, offsets []int32) { prefetch(&m.phases[phase].network, offsets) }

// Evaluate returns the score of the rows at some offsets, which it does not check.
func (m *Model) Evaluate(phase int, offsets []int32, scratch *Scratch) incremental.Score {
	p := &m.phases[phase]
	var sum int32
	if m.width == 1 {
		sum = sumOf(p.rows, offsets)
	} else {
		sum = forward(&p.network, offsets, scratch)
	}
	return incremental.Score(max(-m.limit, min(m.limit, (int64(sum)*p.slope+p.offset)>>fractionBits)))
}
