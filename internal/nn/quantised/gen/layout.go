package main

// Where the kernels find things, in bytes. A slice is its base, its length and its capacity.
const (
	lengthAt = 8

	// In a network.
	rowsAt, biasesAt, layersAt, outputsAt = 0, 24, 48, 72
	// In a dense layer.
	weightsAt, denseBiasesAt, denseBytes = 0, 24, 48

	// scratchBytes is one half of the scratch.
	scratchBytes = 2048
	// blockBytes is 32 units, which divides every layer.
	blockBytes = 64
	// multiple divides the number of offsets.
	multiple   = 4
	denseShift = 10
)
