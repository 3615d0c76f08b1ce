// Package nnue is Nasu's "Efficiently Updatable Neural-Network-based Evaluation Functions for Computer
// Shogi", in the shape 256x2-32-32 and in integers. docs/nnue.md gives its arithmetic.
//
// Each side has an accumulator: the sum of the rows of the features that it sees. A move changes only
// a few features, so a search updates the two sums and does not compute them again.
package nnue

import (
	"fmt"

	"github.com/evallab/evallab/internal/compute/kernel"
)

//go:generate go run -C gen . -out ../kernels_amd64.s
//go:generate go run -C gen ./arm64 -out ../kernels_arm64.s

// The shape and the fixed point.
const (
	// Width is the length of an accumulator, and Inputs that of both.
	Width  = 256
	Inputs = 2 * Width
	// Hidden is the number of units in each of the two dense layers.
	Hidden = 32
	// One is the highest activation.
	One = 127
	// WeightShift is the number of bits behind the point in a dense layer's weights.
	WeightShift = 6
	// MaxFeatures is what an index of 16 bits can name.
	MaxFeatures = 1 << 16
)

// Accumulator is a sum of rows, or one of them. It wraps round on overflow.
type Accumulator [Width]int16

// Network is safe for concurrent use, unless its weights are being changed.
type Network struct {
	// Rows has one for each feature.
	Rows []Accumulator
	Bias Accumulator
	*Dense
}

// Dense is the layers after the accumulators. The kernels know the order of its fields.
type Dense struct {
	First        [Inputs / 4]Quads
	Second       [Hidden / 4]Quads
	FirstBiases  [Hidden]int32
	SecondBiases [Hidden]int32
	Output       [Hidden]int8
	OutputBias   int32
}

// Quads holds each unit's weights for four inputs that follow each other, as one instruction multiplies them.
type Quads [Hidden][4]int8

// Activations is what a forward pass leaves behind. The kernels know the order of its fields.
type Activations struct {
	// Input has the mover's half first.
	Input         [Inputs]uint8
	First, Second [Hidden]uint8
}

// New returns a network whose weights are all 0.
func New(features int) *Network {
	const rowsInAHugePage = 4096
	return &Network{Rows: kernel.HugePages[Accumulator](max(features, rowsInAHugePage))[:features], Dense: new(Dense)}
}

// Refresh sets an accumulator from all the features that its side sees.
func (n *Network) Refresh(to *Accumulator, active []uint16) { n.Update(to, &n.Bias, active, nil) }

// Update sets an accumulator from that of an earlier position, which may be the same one.
func (n *Network) Update(to, from *Accumulator, added, removed []uint16) {
	var highest uint16
	for _, feature := range added {
		highest = max(highest, feature)
	}
	for _, feature := range removed {
		highest = max(highest, feature)
	}
	if int(highest) >= len(n.Rows) { // which the assembly does not check
		panic(fmt.Sprintf("nnue: feature %d of %d", highest, len(n.Rows)))
	}
	update(to, from, &n.Rows[0], added, removed)
}

// Forward returns the output for the mover, before its division by the model's scale.
func (d *Dense) Forward(mover, other *Accumulator, a *Activations) int32 {
	return forward(d, mover, other, a)
}
