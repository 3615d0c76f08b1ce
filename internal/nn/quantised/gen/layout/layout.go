// Package layout says where the kernels of quantised models find things, in bytes.
package layout

// LengthAt is a slice's length, which follows its base.
const LengthAt = 8

// The fields of a network.
const (
	RowsAt    = 0
	BiasesAt  = 24
	LayersAt  = 48
	OutputsAt = 72
)

// The fields of a dense layer, and its size.
const (
	WeightsAt     = 0
	DenseBiasesAt = 24
	DenseBytes    = 48
)

const (
	// ScratchBytes is one half of the scratch.
	ScratchBytes = 2048
	// BlockBytes is 32 units, which divides every layer.
	BlockBytes = 64
	// Multiple divides the number of offsets.
	Multiple = 4
	// DenseShift takes a sum of products back to the scale of the weights.
	DenseShift = 10
)
