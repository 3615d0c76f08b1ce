// Package layout repeats for the generators what they need of package nnue, which does not compile until its kernels are written.
package layout

// The shape and the fixed point. A row has 1<<RowShift bytes.
const (
	Width       = 256
	Inputs      = 512
	Hidden      = 32
	One         = 127
	WeightShift = 6
	RowShift    = 9
	RowBytes    = 1 << RowShift
	QuadsBytes  = 4 * Hidden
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
