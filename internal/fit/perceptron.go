package fit

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/evallab/evallab/eval"
	"github.com/evallab/evallab/internal/compute/stream"
	"github.com/evallab/evallab/internal/compute/strictmath"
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
		if loss := errors.Training.Loss; math.IsNaN(loss) || pass > 1 && loss > float64(100*result.Curve[0].Training.Loss)+1 {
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
		t.squaredGradients += float64(term.gradient * term.gradient)
		for _, f := range e.features {
			in := &t.inputs[int(f.Index)-e.stage*len(t.inputs)]
			in.count, in.squares = in.count+1, in.squares+float64(float64(f.Value)*float64(f.Value))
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
			row[unit] = strictmath.NormFloat64(random) * spread / math.Sqrt(t.active) * min(1, in.count/common) / in.size()
			row[unit+1] = row[unit]
		}
	}
	for stage := range t.Features.Spec().StageCount() {
		head := t.network.Head(stage)
		for unit := range t.Hidden {
			head.Biases[unit], head.Outputs[unit] = spread/2, outputWeight*float64(1-unit%2*2)
		}
		head.Offset[0] = -strictmath.Dot(head.Biases, head.Outputs)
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
			gradient[unit] += float64(decay * w)
			squares += float64(gradient[unit] * gradient[unit])
		}
		in.sumSquares += squares / float64(t.Hidden)
		strictmath.AddScaled(weights, -alpha/(math.Sqrt(in.sumSquares*in.squares/in.count)+tiny), gradient)
	})
	first := len(t.network.Weights) - len(t.headSumSquares)
	for i, gradient := range t.heads.Weights {
		step := alpha
		if isOutputLayer := i%(2*t.Hidden+1) >= t.Hidden; isOutputLayer {
			step *= t.Loss.scale() / math.Sqrt(float64(t.Hidden))
		}
		t.headSumSquares[i] += float64(gradient * gradient)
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
		outputs = max(outputs, strictmath.Norm(network.Head(stage).Outputs))
	}
	// The output layer is rounded as finely as the inputs' weights, which is ample.
	round(weights, grainFor(2*float64(t.Loss.tolerance()), squaredLength/positions*outputs*outputs))
}
