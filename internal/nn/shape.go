// Package nn holds the layouts and forward passes that play and training share: of the
// perceptron, the network, and the network's policy head. Subpackage rows has the kernels.
//
// The network is NNUE-style: sparse inputs, and weights quantised to 16-bit fixed point. Its
// first layer is cached by hash, not updated incrementally. Every layer takes a sparse
// vector: the features of a stage, or the ReLU units of the layer before that are above 0.
// The last hidden layer feeds the value head, a win rate's logit and a stone difference,
// and the first one feeds the policy head. A spatial network also has a convolutional trunk,
// in subpackage trunk, which adds inputs to the first layer and scores to the policy.
package nn

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/evallab/evallab/eval/grid"
	"github.com/evallab/evallab/eval/policy"
	"github.com/evallab/evallab/internal/nn/rows"
	"github.com/evallab/evallab/internal/nn/trunk"
)

// WeightUnit is the quantisation step of weights and sums, and WeightLimit the largest weight.
const (
	WeightUnit  = 1.0 / 1024
	WeightLimit = math.MaxInt16 * WeightUnit
)

// MaxMagnitude bounds the numbers of any model, which keeps sums of weights finite.
const MaxMagnitude = 1e100

// The outputs of the value layer. Its other columns only fill the vector.
const (
	WinOutput = iota
	StonesOutput
)

// StoneScale is the stones that an output of 1 stands for.
const StoneScale = 16

// Bounds on a shape.
const (
	maxLayers  = 4
	MaxUnits   = 1024
	maxWeights = 1 << 25
)

// Shape says how large a network is.
type Shape struct {
	// Inputs is the features in one stage. Stages share all weights but the first biases.
	Inputs, Stages int
	// Hidden holds the units of each hidden layer.
	Hidden []int
	// Policy is nil for a network without one.
	Policy policy.Describer
	// Blocks is 0 for a network without a trunk. Grid is nil if the features describe none.
	Blocks int
	Grid   grid.Describer
}

// ShapeOf returns the shape of a network over a feature set, which has a policy only if
// that is wanted and the set can describe moves.
func ShapeOf(features interface{ Size() int }, stages int, hidden []int, withPolicy bool, blocks int) Shape {
	s := Shape{Inputs: features.Size() / stages, Stages: stages, Hidden: hidden, Blocks: blocks}
	if s.Grid, _ = features.(grid.Describer); withPolicy {
		s.Policy, _ = features.(policy.Describer)
	}
	return s
}

// Trunk returns the shape of that of a spatial network.
func (s Shape) Trunk() trunk.Shape { return trunk.Shape{Shape: s.Grid.GridShape(), Blocks: s.Blocks} }

// Check says why no network can have the shape, if so.
func (s Shape) Check() error {
	if len(s.Hidden) < 1 || len(s.Hidden) > maxLayers {
		return fmt.Errorf("a network has 1 to %d hidden layers, not %d", maxLayers, len(s.Hidden))
	}
	for _, units := range s.Hidden {
		if units < 1 || units > MaxUnits || units%rows.Multiple != 0 {
			return fmt.Errorf("a layer's units must be a multiple of %d up to %d, not %d", rows.Multiple, MaxUnits, units)
		}
	}
	if s.Blocks != 0 {
		if s.Grid == nil {
			return errors.New("blocks need features that describe the board as a grid, and these do not")
		} else if err := s.Trunk().Check(); err != nil {
			return err
		}
	}
	if size := s.Layout().Size; size > maxWeights {
		return fmt.Errorf("the network would have %d weights, and may have %d", size, maxWeights)
	}
	return nil
}

// Layer is a matrix among a network's weights: a row for each input, and then the biases.
type Layer struct{ Offset, Inputs, Rows, Width int }

// Of returns a layer's part of all the weights.
func Of[T int16 | float32](l Layer, weights []T) []T { return weights[l.Offset:][:l.Rows*l.Width] }

// Layout is the layers, in the order of their weights.
type Layout struct {
	// Layers holds the hidden ones and then that of the values.
	Layers []Layer
	// Policy and Patterns are empty without a policy. Patterns is a single row.
	Policy, Patterns Layer
	// Trunk is a single row too, or empty. With it, the first layer has a row for each of its
	// channels after the biases, from Pooled on.
	Trunk  Layer
	Pooled int
	Size   int
}

// Layout returns the layers of a shape that has some.
func (s Shape) Layout() (l Layout) {
	next := func(inputs, biases, width int) Layer {
		layer := Layer{l.Size, inputs, inputs + biases, (width + rows.Multiple - 1) / rows.Multiple * rows.Multiple}
		l.Size += layer.Rows * layer.Width
		return layer
	}
	inputs, biases := s.Inputs, s.Stages
	if s.Blocks > 0 {
		l.Pooled, biases = inputs+biases, biases+trunk.Channels
	}
	for _, units := range s.Hidden {
		l.Layers = append(l.Layers, next(inputs, biases, units))
		inputs, biases = units, 1
	}
	l.Layers = append(l.Layers, next(inputs, 1, StonesOutput+1))
	if s.Policy != nil {
		outputs, patterns := s.Policy.PolicySize()
		l.Policy = next(s.Hidden[0], 1, policy.Roles*outputs)
		l.Patterns = next(0, 1, policy.Roles*patterns)
	}
	if s.Blocks > 0 {
		l.Trunk = next(0, 1, s.Trunk().Rows()*trunk.Channels)
	}
	return l
}

// Quantise returns the nearest weight that a network can have. It gives no -0.
func Quantise(weight float64) float64 {
	return float64(math.Round(max(-WeightLimit, min(WeightLimit, weight))/WeightUnit)*WeightUnit) + 0
}

// Feature is the underlying type of [rows.Entry] and of eval.Feature, which this package cannot import.
type Feature = struct {
	Index int32
	Value float32
}

// AppendInputs appends the first layer's input, for the features of a position in a stage.
func AppendInputs[F ~Feature](entries []rows.Entry, first Layer, features []F, stage int) []rows.Entry {
	before, start := len(entries), int32(stage*first.Inputs)
	entries = slices.Grow(entries, len(features)+1)[:before+len(features)]
	added := entries[before:][:len(features)]
	for i, f := range features {
		added[i] = rows.Entry{Index: Feature(f).Index - start, Value: Feature(f).Value}
	}
	return append(entries, rows.Entry{Index: int32(first.Inputs + stage), Value: 1})
}

// AppendPooled appends the first layer's input from a trunk, whose numbers count some unit.
func AppendPooled[T int16 | float32](entries []rows.Entry, l *Layout, pooled *[trunk.Channels]T, unit float32) []rows.Entry {
	for channel, sum := range pooled {
		entries = append(entries, rows.Entry{Index: int32(l.Pooled + channel), Value: unit * float32(sum)})
	}
	return entries
}

// Rectify is a sparse ReLU: it returns the sums that are above 0, and the bias. It reuses room.
func Rectify(room []rows.Entry, sums []int16) []rows.Entry {
	return append(rows.AppendPositivesFixed(room[:0], sums, WeightUnit), rows.Entry{Index: int32(len(sums)), Value: 1})
}
