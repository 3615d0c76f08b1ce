// Package layout repeats for the generators what they need of package nnue, which does not compile until its kernels are written.
package layout

// The shape and the fixed point. A row has 1<<RowShift bytes.
const (
	Width, Inputs, Hidden = 256, 512, 32
	One, WeightShift      = 127, 6
	RowShift              = 9
	RowBytes, QuadsBytes  = 1 << RowShift, 4 * Hidden
)

// Where the fields of Dense start.
const (
	FirstWeights  = 0
	SecondWeights = FirstWeights + Inputs*Hidden
	FirstBiases   = SecondWeights + Hidden*Hidden
	SecondBiases  = FirstBiases + 4*Hidden
	OutputWeights = SecondBiases + 4*Hidden
	OutputBias    = OutputWeights + Hidden
)

// Where those of Activations start.
const (
	FirstUnits  = Inputs
	SecondUnits = FirstUnits + Hidden
)
