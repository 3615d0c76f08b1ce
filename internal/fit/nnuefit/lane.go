package nnuefit

import (
	"github.com/evallab/evallab/internal/nn/nnue"
	"github.com/evallab/evallab/internal/nn/rows"
)

// A batch is cut into lanes, each of which adds up its own gradient, so that no sum depends on the workers.
// A lane goes through its samples in blocks, whose numbers stay in the cache.
const (
	laneSize  = 1024
	blockSize = 128
)

// lane belongs to one goroutine at a time.
type lane struct {
	forwardPass
	gradients [len(nnue.Layout{})][]float32
	// seen tells the features whose gradient may not be 0.
	seen []bool

	// These are a block's. fetched has its features, deltas has the gradient of each accumulator, and byFeature lists those that each feature is in.
	fetched       []uint16
	deltas        []float32
	byFeature     [][]rows.Entry
	first, second denseBlock
}

// denseBlock is what the gradient of a dense layer needs: a row of inputs for each sample, and each unit's deltas that are not 0.
type denseBlock struct {
	inputs []float32
	byUnit [nnue.Hidden][]rows.Entry
}

func newLane(p *parameters, v *views) *lane {
	l := &lane{
		forwardPass: forwardPass{views: v, network: p.network}, seen: make([]bool, len(p.network.Rows)),
		deltas: make([]float32, blockSize*nnue.Inputs), byFeature: make([][]rows.Entry, len(p.network.Rows)),
	}
	l.first.inputs, l.second.inputs = make([]float32, blockSize*nnue.Inputs), make([]float32, blockSize*nnue.Hidden)
	for i, t := range p.tensors {
		l.gradients[i] = make([]float32, len(t.weights))
	}
	return l
}

// add adds the gradient of some samples.
func (l *lane) add(p *parameters, from *pool, refs []sampleRef, loss lossFunction) {
	for len(refs) > 0 {
		block := refs[:min(blockSize, len(refs))]
		// The samples lie all over the memory. Loops that only fetch them wait for many at once.
		var features [blockSize][]uint16
		var labels [blockSize]float32
		for i, ref := range block {
			samples := &from.chunks[ref.chunk].Training
			features[i], labels[i] = samples.at(int(ref.index)), samples.labels[ref.index]
		}
		l.fetched = l.fetched[:0]
		for i := range block {
			l.fetched = append(l.fetched, features[i]...)
			features[i] = l.fetched[len(l.fetched)-len(features[i]):]
		}
		for i, ref := range block {
			l.backward(p, i, loss.gradient(l.run(features[i], ref.mirrored), labels[i]))
		}
		l.flush(len(block))
		refs = refs[len(block):]
	}
}

// backward is backpropagation through the integer network, with the straight-through estimator:
// a rounding has the gradient 1.
func (l *lane) backward(p *parameters, sample int, byOutput float32) {
	a, weights := &l.activations, func(tensor int) []float32 { return p.tensors[tensor].weights }
	var bySecond, byFirst [nnue.Hidden]float32
	l.gradients[nnue.OutputBias][0] += byOutput
	for unit, x := range &a.Second {
		l.gradients[nnue.OutputWeights][unit] += float32(byOutput * float32(x))
		bySecond[unit], l.second.inputs[sample*nnue.Hidden+unit] = byOutput*weights(nnue.OutputWeights)[unit], float32(a.First[unit])
	}
	l.second.back(byFirst[:], weights(nnue.SecondWeights), l.gradients[nnue.SecondBias], sample, &bySecond, &a.Second)

	deltas := (*[nnue.Inputs]float32)(l.deltas[sample*nnue.Inputs:])
	clear(deltas[:])
	l.first.back(deltas[:], weights(nnue.FirstWeights), l.gradients[nnue.FirstBias], sample, &byFirst, &a.First)
	a.Gate(deltas, (*[nnue.Inputs]float32)(l.first.inputs[sample*nnue.Inputs:]))
	for side, active := range l.active {
		term := rows.Entry{Index: int32(2*sample + side), Value: 1}
		for _, feature := range active {
			l.byFeature[feature] = append(l.byFeature[feature], term)
		}
	}
}

// back takes the gradient of a layer's activations to its inputs, through the units that are not clipped.
func (b *denseBlock) back(byInputs, weights, byBiases []float32, sample int, byUnits *[nnue.Hidden]float32, units *[nnue.Hidden]uint8) {
	var live [nnue.Hidden + 1]rows.Entry
	n := 0
	for unit, x := range units {
		live[n] = rows.Entry{Index: int32(unit), Value: byUnits[unit] / (1 << nnue.WeightShift)}
		n += int(isLive[x])
	}
	for _, e := range live[:n] {
		byBiases[e.Index] += e.Value
		b.byUnit[e.Index] = append(b.byUnit[e.Index], rows.Entry{Index: int32(sample), Value: e.Value})
	}
	rows.Add(byInputs, weights, live[:n])
}

// isLive is 1 for an activation that is not clipped. A branch would be mispredicted on every other unit.
var isLive = func() (table [256]uint8) {
	for x := 1; x < nnue.One; x++ {
		table[x] = 1
	}
	return table
}()

func (b *denseBlock) flush(gradient []float32) {
	width := len(gradient) / nnue.Hidden
	for unit, terms := range b.byUnit {
		rows.Add(gradient[unit*width:][:width], b.inputs, terms)
		b.byUnit[unit] = terms[:0]
	}
}

var everyAccumulator = func() (terms [2 * blockSize]rows.Entry) {
	for i := range terms {
		terms[i] = rows.Entry{Index: int32(i), Value: 1}
	}
	return terms
}()

// flush adds a block to the gradients of the matrices, a row at a time.
func (l *lane) flush(samples int) {
	l.second.flush(l.gradients[nnue.SecondWeights])
	l.first.flush(l.gradients[nnue.FirstWeights])
	rows.Add(l.gradients[nnue.FeatureBias], l.deltas, everyAccumulator[:2*samples])
	for feature, terms := range l.byFeature {
		if len(terms) > 0 {
			rows.Add(l.gradients[nnue.FeatureWeights][feature*nnue.Width:][:nnue.Width], l.deltas, terms)
			l.seen[feature], l.byFeature[feature] = true, terms[:0]
		}
	}
}
