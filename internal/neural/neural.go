// Package neural is the three-layer perceptron, as play and training share it.
//
// Its inputs are the features of a stage, and their weights serve all stages.
// Each stage has its own biases for the hidden units, which are rectified linear
// units, and its own output layer.
package neural

import "gonum.org/v1/gonum/floats"

// Network is a view of a model's weights: for each input those to the hidden
// units, and then a [Head] for each stage.
type Network struct {
	Inputs, Hidden int
	Weights        []float64
}

// Size returns the number of weights.
func Size(inputs, hidden, stages int) int { return inputs*hidden + stages*(2*hidden+1) }

// Row returns the weights from one input to the hidden units.
func (n Network) Row(input int) []float64 { return n.Weights[input*n.Hidden:][:n.Hidden] }

// Head is the weights that belong to one stage, in the order stored.
type Head struct {
	Biases, Outputs []float64
	// Offset holds the output's one bias.
	Offset []float64
}

// Head returns the weights of a stage.
func (n Network) Head(stage int) Head {
	rest := n.Weights[Size(n.Inputs, n.Hidden, stage):]
	return Head{rest[:n.Hidden], rest[n.Hidden : 2*n.Hidden], rest[2*n.Hidden : 2*n.Hidden+1]}
}

// entry is eval.Feature, which this package cannot import.
type entry = struct {
	Index int32
	Value float32
}

// Forward returns the output for the features of a position in a stage, and
// leaves the hidden units' values in hidden.
func Forward[Feature ~entry](n Network, features []Feature, stage int, hidden []float64) float64 {
	head := n.Head(stage)
	copy(hidden, head.Biases)
	for _, feature := range features {
		f := entry(feature)
		floats.AddScaled(hidden, float64(f.Value), n.Row(int(f.Index)-stage*n.Inputs))
	}
	output := head.Offset[0]
	for i, weight := range head.Outputs {
		hidden[i] = max(0, hidden[i])
		output += weight * hidden[i]
	}
	return output
}
