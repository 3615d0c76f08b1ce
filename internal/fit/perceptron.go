package fit

import (
	"context"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/evallab/evallab/eval"
	"github.com/evallab/evallab/internal/compute/parallel"
	"github.com/evallab/evallab/internal/compute/stream"
	"github.com/evallab/evallab/internal/fit/dataset"
	"github.com/evallab/evallab/internal/nn"
)

// Perceptron trains a three-layer perceptron on small batches, by the AdaGrad of
// Duchi, Hazan and Singer with one learning rate for all the weights of an input. It
// calls passed after each pass. The training errors of a pass are taken as it goes.
func Perceptron(ctx context.Context, p Problem, passed func()) (result Result, err error) {
	t := newTrainer(p)
	defer t.team.Close()
	training, validation := newExamples(p, dataset.Training, t.team), newExamples(p, dataset.Validation, t.team)
	var errors Errors
	if err := training.pass(ctx, nil, func(chunk []example) { t.countInputs(chunk, &errors.Training) }); err != nil {
		return Result{}, err
	}
	t.initialise(errors.Training.Positions)
	result = t.resume(&errors.Training)
	for pass := 1 + len(result.Curve); ; pass++ {
		if err := validation.pass(ctx, nil, func(chunk []example) { t.inBatches(chunk, &errors.Validation, t.run) }); err != nil {
			return Result{}, err
		}
		if loss := errors.Training.Loss; math.IsNaN(loss) || pass > 1 && loss > 100*result.Curve[0].Training.Loss+1 {
			return Result{}, fmt.Errorf("%w in pass %d: try an alpha below %g", ErrDiverged, pass-1, p.Alpha)
		}
		if !result.record(p.Settings, errors, t.network.Weights) {
			break
		}
		errors = Errors{}
		err := training.pass(ctx, stream.New(p.Seed, "perceptron pass", pass), func(chunk []example) { t.inBatches(chunk, &errors.Training, t.learn) })
		if err == nil {
			err = t.keep(result, errors.Training)
		}
		if err != nil {
			return Result{}, err
		}
		passed()
	}
	t.round(result.Weights)
	return result, nil
}

// inputState is what a trainer knows of one input.
type inputState struct {
	// count is the number of training positions that have it, and squares the sum
	// of its squares there.
	count, squares float64
	// sumSquares is AdaGrad's sum of squared gradients, which lowers the learning rate.
	sumSquares float64
}

// size returns how large the input tends to be.
func (in *inputState) size() float64 { return math.Sqrt(in.squares / in.count) }

type trainer struct {
	Problem
	backprop
	inputs []inputState
	// headSumSquares is the same for each weight of the heads.
	headSumSquares []float64
	// squaredGradients adds up those of the loss by the output, before any training.
	squaredGradients float64
	// active is the mean number of inputs that a position has.
	active  float64
	batches int
}

func newTrainer(p Problem) *trainer {
	inputs, stages := eval.StageSize(p.Features), p.Features.Spec().StageCount()
	t := &trainer{Problem: p, inputs: make([]inputState, inputs), headSumSquares: make([]float64, nn.PerceptronSize(0, p.Hidden, stages))}
	t.backprop = newBackprop(p, inputs, stages)
	return t
}

func (t *trainer) countInputs(chunk []example, errors *Sum) {
	for _, e := range chunk {
		term := t.termOf(0, e.label)
		errors.add(term)
		t.squaredGradients += term.gradient * term.gradient
		for _, f := range e.features {
			in := &t.inputs[int(f.Index)-e.stage*len(t.inputs)]
			in.count, in.squares = in.count+1, in.squares+float64(f.Value)*float64(f.Value)
		}
	}
}

// initialise gives random weights only to the inputs that are common enough to
// unlearn them. Pairs of hidden units start equal and cancel, so the output is 0.
func (t *trainer) initialise(positions int) {
	const spread, common = 0.5, 1000
	random := stream.New(t.Seed, "perceptron weights", 0)
	for i := range t.inputs {
		t.active += t.inputs[i].count / float64(max(1, positions))
	}
	outputWeight := t.Loss.scale() / math.Sqrt(float64(t.Hidden))
	meanSquaredGradient := t.squaredGradients / float64(max(1, positions))
	for i := range t.inputs {
		in, row := &t.inputs[i], t.network.Row(i)
		if in.squares == 0 {
			continue
		}
		// A rare input starts as slow as if it had been seen MinCount times.
		in.sumSquares = t.MinCount * meanSquaredGradient * outputWeight * outputWeight * in.squares / in.count
		for unit := 0; unit+1 < t.Hidden; unit += 2 {
			row[unit] = random.NormFloat64() * spread / math.Sqrt(t.active) * min(1, in.count/common) / in.size()
			row[unit+1] = row[unit]
		}
	}
	for stage := range t.Features.Spec().StageCount() {
		head := t.network.Head(stage)
		for unit := range t.Hidden {
			head.Biases[unit], head.Outputs[unit] = spread/2, outputWeight*float64(1-unit%2*2)
		}
		head.Offset[0] = -floats.Dot(head.Biases, head.Outputs)
	}
}

// inBatches calls do on each batch of a chunk, and adds up the errors.
func (t *trainer) inBatches(chunk []example, errors *Sum, do func(batch []example)) {
	for batch := range slices.Chunk(chunk, batchSize) {
		do(batch)
		for i := range batch {
			errors.add(t.terms[i])
		}
	}
}

func (t *trainer) run(batch []example) { t.forward(batch, func() {}) }

// learn takes one AdaGrad step on a batch.
func (t *trainer) learn(batch []example) {
	// AdaGrad's first steps are its longest, and many inputs take them together.
	const tiny, warmUp = 1e-12, 16
	t.batches++
	alpha := t.Alpha * min(1, float64(t.batches)/warmUp) / math.Sqrt(max(1, t.active))
	// An input acts through the output weights of the half of the units that are active.
	penalty := t.penalty() * t.Loss.scale() * t.Loss.scale() / 2
	t.gradient(batch, func(i, examples int, gradient []float64) {
		in, weights, squares := &t.inputs[i], t.network.Row(i)[:len(gradient)], 0.0
		// Over a pass, this comes to the whole penalty.
		decay := penalty * float64(examples) / in.count
		for unit, w := range weights {
			gradient[unit] += decay * w
			squares += gradient[unit] * gradient[unit]
		}
		in.sumSquares += squares / float64(t.Hidden)
		floats.AddScaled(weights, -alpha/(math.Sqrt(in.sumSquares*in.squares/in.count)+tiny), gradient)
	})
	first := len(t.network.Weights) - len(t.headSumSquares)
	for i, gradient := range t.heads.Weights {
		step := alpha
		if isOutputLayer := i%(2*t.Hidden+1) >= t.Hidden; isOutputLayer {
			step *= t.Loss.scale() / math.Sqrt(float64(t.Hidden))
		}
		t.headSumSquares[i] += gradient * gradient
		t.network.Weights[first+i] -= step * gradient / (math.Sqrt(t.headSumSquares[i]) + tiny)
	}
}

func (t *trainer) round(weights []float64) {
	network, squaredLength, positions, outputs := t.network, 0.0, 1.0, 0.0
	network.Weights = weights
	for i := range t.inputs {
		squaredLength, positions = squaredLength+t.inputs[i].squares, max(positions, t.inputs[i].count)
	}
	for stage := range t.Features.Spec().StageCount() {
		outputs = max(outputs, floats.Norm(network.Head(stage).Outputs, 2))
	}
	// The output layer is rounded as finely as the inputs' weights, which is ample.
	round(weights, grainFor(2*t.Loss.tolerance(), squaredLength/positions*outputs*outputs))
}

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

	byInput transposed[eval.Feature]
	// touched lists the inputs that the batch has, in the order of their weights in memory.
	touched []int
}

func newBackprop(p Problem, inputs, stages int) backprop {
	return backprop{
		network: nn.Perceptron{Inputs: inputs, Hidden: p.Hidden, Weights: make([]float64, nn.PerceptronSize(inputs, p.Hidden, stages))},
		heads:   nn.Perceptron{Hidden: p.Hidden, Weights: make([]float64, nn.PerceptronSize(0, p.Hidden, stages))},
		termOf:  p.Loss.function(), team: parallel.NewTeam(p.Workers), byInput: newTransposed[eval.Feature](inputs),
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
			floats.AddScaled(head.Outputs, b.terms[i].gradient, b.unitsOf(b.hidden, i))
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
