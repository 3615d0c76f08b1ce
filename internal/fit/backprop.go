package fit

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/evallab/evallab/eval"
	"github.com/evallab/evallab/internal/compute/parallel"
	"github.com/evallab/evallab/internal/compute/strictmath"
	"github.com/evallab/evallab/internal/nn"
)

const (
	batchSize    = 2048
	jobsPerBatch = 16
)

// backprop computes a perceptron's gradient on a batch, by backpropagation. Each sum is
// one job's and has a fixed order, so the number of workers cannot change it.
type backprop struct {
	network nn.Perceptron
	// heads is the gradient of the weights that follow the inputs'.
	heads  nn.Perceptron
	termOf func(output, label float64) term
	team   *parallel.Team

	// For each example of the batch: its loss, and each hidden unit's value and
	// its delta, the gradient of the loss by that unit's sum.
	terms          []term
	hidden, deltas []float64

	byInput transposed
	// touched lists the inputs that the batch has, in the order of their weights in memory.
	touched []int
}

func newBackprop(p Problem, inputs, stages int) backprop {
	return backprop{
		network: nn.Perceptron{Inputs: inputs, Hidden: p.Hidden, Weights: make([]float64, nn.PerceptronSize(inputs, p.Hidden, stages))},
		heads:   nn.Perceptron{Hidden: p.Hidden, Weights: make([]float64, nn.PerceptronSize(0, p.Hidden, stages))},
		termOf:  p.Loss.function(), team: parallel.NewTeam(p.Workers), byInput: newTransposed(inputs),
		terms: make([]term, batchSize), hidden: make([]float64, batchSize*p.Hidden), deltas: make([]float64, batchSize*p.Hidden),
	}
}

// inParts runs part on ranges that make up n items, and beside them one other job.
func (b *backprop) inParts(n int, part func(from, to int), other func()) {
	b.team.For(1+jobsPerBatch, func(job int) {
		if job == 0 {
			other()
		} else {
			part((job-1)*n/jobsPerBatch, job*n/jobsPerBatch)
		}
	})
}

// unitsOf returns one example's part of hidden or deltas.
func (b *backprop) unitsOf(all []float64, i int) []float64 {
	return all[i*b.network.Hidden:][:b.network.Hidden]
}

// forward fills in the terms, and runs another job meanwhile.
func (b *backprop) forward(batch []example, meanwhile func()) {
	b.inParts(len(batch), func(from, to int) {
		for i := from; i < to; i++ {
			e, hidden, deltas := batch[i], b.unitsOf(b.hidden, i), b.unitsOf(b.deltas, i)
			b.terms[i] = b.termOf(nn.Forward(b.network, e.features, e.stage, hidden), e.label)
			for unit, weight := range b.network.Head(e.stage).Outputs {
				// A ReLU passes the gradient on only while it is above 0.
				deltas[unit] = b.terms[i].gradient * weight * float64(min(1, math.Float64bits(hidden[unit])))
			}
		}
	}, meanwhile)
}

// gradient fills in the terms and heads, and hands use the gradient of each input
// that the batch has, with its number of examples. Calls to use may overlap.
func (b *backprop) gradient(batch []example, use func(input, examples int, gradient []float64)) {
	b.forward(batch, func() { b.sortByInput(batch) })
	b.inParts(len(b.touched), func(from, to int) {
		gradient := make([]float64, b.network.Hidden)
		for _, input := range b.touched[from:to] {
			clear(gradient)
			uses := b.byInput.usesOf(input)
			nn.AddRows(gradient, b.deltas, uses, 0)
			use(input, len(uses), gradient)
		}
	}, func() {
		clear(b.heads.Weights)
		for i, e := range batch {
			head := b.heads.Head(e.stage)
			floats.Add(head.Biases, b.unitsOf(b.deltas, i))
			strictmath.AddScaled(head.Outputs, b.terms[i].gradient, b.unitsOf(b.hidden, i))
			head.Offset[0] += b.terms[i].gradient
		}
	})
}

func (b *backprop) sortByInput(batch []example) {
	b.byInput.fill(len(batch), func(i int) ([]eval.Feature, int32) {
		return batch[i].features, int32(batch[i].stage * b.network.Inputs)
	})
	b.touched = b.touched[:0]
	for input := range b.network.Inputs {
		if len(b.byInput.usesOf(input)) > 0 {
			b.touched = append(b.touched, input)
		}
	}
}
