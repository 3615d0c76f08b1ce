package nnue

import (
	"fmt"
	"math"
)

// Tensor is a part of a model's list of weights.
type Tensor struct {
	Name string
	// Rows is 0 for a vector.
	Offset, Rows, Columns int
	// Bits is the size of its signed integers.
	Bits int
}

// Size counts its weights.
func (t Tensor) Size() int { return max(1, t.Rows) * t.Columns }

// Of returns its part of a list.
func (t Tensor) Of(weights []float64) []float64 { return weights[t.Offset:][:t.Size()] }

// The places of the tensors in a [Layout].
const (
	FeatureBias = iota
	FeatureWeights
	FirstBias
	FirstWeights
	SecondBias
	SecondWeights
	OutputBias
	OutputWeights
)

// Layout is the order of a model's weights. The first matrix has a row for each feature, and the others one for each unit.
type Layout [OutputWeights + 1]Tensor

// LayoutOf returns that of a network over some features.
func LayoutOf(features int) Layout {
	l := Layout{
		{Name: "features.bias", Columns: Width, Bits: 16},
		{Name: "features.weight", Rows: features, Columns: Width, Bits: 16},
		{Name: "hidden1.bias", Columns: Hidden, Bits: 32},
		{Name: "hidden1.weight", Rows: Hidden, Columns: Inputs, Bits: 8},
		{Name: "hidden2.bias", Columns: Hidden, Bits: 32},
		{Name: "hidden2.weight", Rows: Hidden, Columns: Hidden, Bits: 8},
		{Name: "output.bias", Columns: 1, Bits: 32},
		{Name: "output.weight", Rows: 1, Columns: Hidden, Bits: 8},
	}
	for i := 1; i < len(l); i++ {
		l[i].Offset = l[i-1].Offset + l[i-1].Size()
	}
	return l
}

// Size counts all the weights.
func (l Layout) Size() int { return l[OutputWeights].Offset + Hidden }

// Check says why a list is not the weights of a network, if so.
func (l Layout) Check(weights []float64) error {
	if len(weights) != l.Size() {
		return fmt.Errorf("the model has %d weights for an NNUE of %d", len(weights), l.Size())
	}
	for _, t := range l {
		bound := math.Ldexp(1, t.Bits-1)
		for _, w := range t.Of(weights) {
			if w != math.Trunc(w) || w < -bound || w >= bound {
				return fmt.Errorf("an NNUE's %s must hold whole numbers of %d bits, not %v", t.Name, t.Bits, w)
			}
		}
	}
	return nil
}

// Compile returns the network of weights that pass [Layout.Check].
func Compile(features int, weights []float64) *Network {
	n, l := New(features), LayoutOf(features)
	for i := range n.Rows {
		convert(n.Rows[i][:], l[FeatureWeights].Of(weights)[i*Width:])
	}
	n.SetDense(weights)
	return n
}

// SetDense takes all the weights but the rows of the features.
func (n *Network) SetDense(weights []float64) {
	l := LayoutOf(len(n.Rows))
	convert(n.Bias[:], l[FeatureBias].Of(weights))
	convert(n.FirstBiases[:], l[FirstBias].Of(weights))
	convert(n.SecondBiases[:], l[SecondBias].Of(weights))
	convert(n.Output[:], l[OutputWeights].Of(weights))
	n.OutputBias = int32(l[OutputBias].Of(weights)[0])
	interleave(n.First[:], l[FirstWeights].Of(weights))
	interleave(n.Second[:], l[SecondWeights].Of(weights))
}

func convert[T int8 | int16 | int32](to []T, from []float64) {
	for i := range to {
		to[i] = T(from[i])
	}
}

func interleave(to []Quads, matrix []float64) {
	for unit := range Hidden {
		for i := range to {
			convert(to[i][unit][:], matrix[4*(unit*len(to)+i):])
		}
	}
}
