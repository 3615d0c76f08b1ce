package nnuefit

import (
	"math"
	"slices"

	"github.com/evallab/evallab/eval"
	"github.com/evallab/evallab/game"
	"github.com/evallab/evallab/internal/compute/stream"
	"github.com/evallab/evallab/internal/nn/nnue"
	"github.com/evallab/evallab/internal/nn/rows"
)

// unitsOf returns how many of a tensor's integers make 1, in a network whose activations go from 0 to 1
// and whose output is a logit. The learning rate is in those terms.
func unitsOf(tensor, scale int) float32 {
	const weight = 1 << nnue.WeightShift
	logit := float32(eval.CentipawnsALogit * scale)
	return [...]float32{nnue.One, nnue.One, nnue.One * weight, weight, nnue.One * weight, weight, logit, logit / nnue.One}[tensor]
}

// New returns an NNUE with random weights.
func New(g game.Game, features eval.FeatureSet, seed uint64) *eval.Model {
	layout, random := nnue.LayoutOf(features.Size()), stream.New(seed, "nnue weights", 0)
	weights := make([]float64, layout.Size())
	// The biases start above 0, so that no unit starts dead.
	means, spreads := [...]float64{0.2, 0, 0.25, 0, 0.25, 0, 0, 0}, [...]float64{0, 0.05, 0, 0.06, 0, 0.25, 0, 0.3}
	for i, t := range layout {
		for k := range t.Of(weights) {
			uniform := float64(2*float64(random.Float64())) - 1
			t.Of(weights)[k] = math.Round(float64(unitsOf(i, eval.DefaultNNUEScale))*(means[i]+float64(spreads[i]*uniform))) + 0
		}
	}
	return eval.NewNNUE(g, features, eval.DefaultNNUEScale, weights)
}

// tensor is weights before their rounding, with Adam's moments. Its length is a multiple of [rows.Multiple].
type tensor struct {
	weights, means, squares []float32
	// rate multiplies the learning rate, and limit bounds a weight.
	rate, limit float32
}

func newTensor(weights []float64, rate, limit float32) tensor {
	size := (len(weights) + rows.Multiple - 1) / rows.Multiple * rows.Multiple
	t := tensor{make([]float32, size), make([]float32, size), make([]float32, size), rate, limit}
	for i, w := range weights {
		t.weights[i] = float32(w)
	}
	return t
}

// step moves the weights from some offset on, and clears their gradient.
func (t *tensor) step(s rows.Step, offset int, gradient []float32) {
	s.Rate *= t.rate
	s.Take(t.weights[offset:], t.means[offset:], t.squares[offset:], gradient)
}

// parameters is a network in training. The integer one is always its rounding.
type parameters struct {
	layout  nnue.Layout
	tensors [len(nnue.Layout{})]tensor

	network *nnue.Network
	// rounded has the integers of the dense layers, in the order of the layout.
	rounded []float64
}

func newParameters(m *eval.Model) *parameters {
	p := &parameters{layout: nnue.LayoutOf(m.Features.Size()), network: nnue.Compile(m.Features.Size(), m.Weights), rounded: slices.Clone(m.Weights)}
	for i, t := range p.layout {
		p.tensors[i] = newTensor(t.Of(m.Weights), unitsOf(i, m.NNUE.Scale), float32(int(1)<<min(t.Bits-1, 24)-1))
	}
	// Adam moves all 512 weights of a unit alike, and their inputs are all positive. At the full rate that kills many units.
	p.tensors[nnue.FirstWeights].rate *= 0.3
	return p
}

var once = []rows.Entry{{Value: 1}}

// addTo moves a gradient into a sum.
func addTo(sum, gradient []float32) {
	rows.Add(sum, gradient, once)
	clear(gradient[:len(sum)])
}

// stepRows updates those of some features, from the gradients of all the lanes.
func (p *parameters) stepRows(from, to int, s rows.Step, lanes []*lane) {
	var gradient [nnue.Width]float32
	t := &p.tensors[nnue.FeatureWeights]
	for feature := from; feature < to; feature++ {
		for _, l := range lanes {
			if l.seen[feature] {
				addTo(gradient[:], l.gradients[nnue.FeatureWeights][feature*nnue.Width:])
				l.seen[feature] = false
			}
		}
		t.step(s, feature*nnue.Width, gradient[:])
		p.network.Rows[feature].Round((*[nnue.Width]float32)(t.weights[feature*nnue.Width:]))
	}
}

// stepDense updates all the other weights.
func (p *parameters) stepDense(s rows.Step, lanes []*lane) {
	s.Keep = 1
	for i := range p.tensors {
		if i == nnue.FeatureWeights {
			continue
		}
		t, gradient := &p.tensors[i], lanes[0].gradients[i]
		for _, l := range lanes[1:] {
			addTo(gradient, l.gradients[i])
		}
		t.step(s, 0, gradient)
		for k := range p.layout[i].Of(p.rounded) {
			t.weights[k] = max(-t.limit, min(t.limit, t.weights[k]))
			p.rounded[p.layout[i].Offset+k] = math.RoundToEven(float64(t.weights[k])) + 0
		}
	}
	p.network.SetDense(p.rounded)
}

// weights returns those of the integer network.
func (p *parameters) weights() []float64 {
	weights := slices.Clone(p.rounded)
	for feature := range p.network.Rows {
		for i, w := range &p.network.Rows[feature] {
			p.layout[nnue.FeatureWeights].Of(weights)[feature*nnue.Width+i] = float64(w)
		}
	}
	return weights
}

// state lists the floats that a checkpoint must hold.
func (p *parameters) state() (lists [][]float32) {
	for _, t := range p.tensors {
		lists = append(lists, t.weights, t.means, t.squares)
	}
	return lists
}
