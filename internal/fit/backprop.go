package fit

import (
	"context"

	"gonum.org/v1/gonum/floats"

	"github.com/evallab/evallab/internal/neural"
	"github.com/evallab/evallab/internal/parallel"
)

const batchSize = 1024

// backprop computes a perceptron's gradient on a batch.
type backprop struct {
	network, gradient neural.Network
	termOf            func(output, label float64) term
	workers           int

	// For each example of the batch: its loss, and each hidden unit's value and
	// the slope of the loss by that unit's sum.
	terms          []term
	hidden, blames []float64
	// touched lists, for each worker, its inputs that the batch has.
	touched [][]int
}

func newBackprop(p Problem, inputs, stages int) backprop {
	size, workers := neural.Size(inputs, p.Hidden, stages), parallel.Workers(p.Workers)
	return backprop{
		network:  neural.Network{Inputs: inputs, Hidden: p.Hidden, Weights: make([]float64, size)},
		gradient: neural.Network{Inputs: inputs, Hidden: p.Hidden, Weights: make([]float64, size)},
		termOf:   p.Loss.function(), workers: workers, touched: make([][]int, workers),
		terms: make([]term, batchSize), hidden: make([]float64, batchSize*p.Hidden), blames: make([]float64, batchSize*p.Hidden),
	}
}

// eachWorker is too brief to need cancelling.
func (b *backprop) eachWorker(job func(worker int)) {
	_ = parallel.For(context.Background(), b.workers, b.workers, func(_ context.Context, worker int) error {
		job(worker)
		return nil
	})
}

// unitsOf returns one example's part of hidden or blames.
func (b *backprop) unitsOf(all []float64, i int) []float64 {
	return all[i*b.network.Hidden:][:b.network.Hidden]
}

func (b *backprop) forward(batch []example) {
	b.eachWorker(func(worker int) {
		for i := worker * len(batch) / b.workers; i < (worker+1)*len(batch)/b.workers; i++ {
			e, hidden, blames := batch[i], b.unitsOf(b.hidden, i), b.unitsOf(b.blames, i)
			b.terms[i] = b.termOf(neural.Forward(b.network, e.features, e.stage, hidden), e.label)
			for unit, weight := range b.network.Head(e.stage).Outputs {
				if blames[unit] = 0; hidden[unit] > 0 {
					blames[unit] = b.terms[i].slope * weight
				}
			}
		}
	})
}

// backward adds the gradient of the batch that forward ran, and calls done for
// each input in it once that input's part is complete. An input belongs to one
// worker, who takes the examples in order, so the workers cannot change a sum.
func (b *backprop) backward(batch []example, inputs []input, done func(input int)) {
	for i, e := range batch {
		head := b.gradient.Head(e.stage)
		floats.Add(head.Biases, b.unitsOf(b.blames, i))
		floats.AddScaled(head.Outputs, b.terms[i].slope, b.unitsOf(b.hidden, i))
		head.Offset[0] += b.terms[i].slope
	}
	b.eachWorker(func(worker int) {
		touched := b.touched[worker][:0]
		for i, e := range batch {
			blames := b.unitsOf(b.blames, i)
			for _, f := range e.features {
				// Runs of inputs go to one worker, so that two seldom write to one cache line.
				index := int(f.Index) - e.stage*len(inputs)
				if int(uint64(uint32(index>>4)*0x9e3779b1)*uint64(b.workers)>>32) != worker {
					continue
				}
				if inputs[index].seen++; inputs[index].seen == 1 {
					touched = append(touched, index)
				}
				floats.AddScaled(b.gradient.Row(index), float64(f.Value), blames)
			}
		}
		for _, index := range touched {
			done(index)
			inputs[index].seen = 0
		}
		b.touched[worker] = touched
	})
}
