package fit

import (
	"math"
	"slices"

	"github.com/evallab/evallab/eval"
	"github.com/evallab/evallab/internal/compute/kernel"
	"github.com/evallab/evallab/internal/compute/parallel"
	"github.com/evallab/evallab/internal/compute/strictmath"
	"github.com/evallab/evallab/internal/fit/dataset"
	"github.com/evallab/evallab/internal/nn"
	"github.com/evallab/evallab/internal/nn/rows"
	"github.com/evallab/evallab/internal/storage/store"
)

// A batch is cut into shards by position, and a layer into strips by row. Each sum is one
// job's and has a fixed order, so the workers cannot change it.
const (
	networkBatch = 1024
	shards       = 16
	strips       = 8
)

// The parts of a trainer's state: the weights, and Adam's two moments for each.
const (
	weightsPart = iota
	meansPart
	squaresPart
	parts
)

type networkTrainer struct {
	NetworkSettings
	set        eval.FeatureSet
	games      []dataset.Game
	checkpoint *store.Checkpoint
	shape      nn.Shape
	team       *parallel.Team
	state      [parts][]float32
	// layers holds the hidden ones, that of the values, and any of the policy.
	layers []*layer
	// patterns is nil without a policy.
	patterns *layer
	shards   [shards]shard
}

// layer is one matrix with its part in a batch.
type layer struct {
	nn.Layer
	weights []float32
	// updates counts those of each row, since a row that a batch does not use stays as it is.
	updates []int32
	// For each position of the batch: its input, and its deltas, the gradient of the loss by each sum.
	inputs [networkBatch][]rows.Entry
	deltas []float32
	byRow  transposed[rows.Entry]
}

func (l *layer) deltasOf(i int) []float32 { return l.deltas[i*l.Width:][:l.Width] }

func newNetworkTrainer(p Problem, start *eval.Model, s NetworkSettings) *networkTrainer {
	t := &networkTrainer{
		NetworkSettings: s, set: start.Features, games: p.Games, checkpoint: p.Checkpoint,
		shape: shapeOf(start.Features, *start.Network), team: parallel.NewTeam(p.Workers),
	}
	for part := range t.state {
		t.state[part] = kernel.HugePages[float32](len(start.Weights))
	}
	for i, w := range start.Weights {
		t.state[weightsPart][i] = float32(w)
	}
	newLayer := func(l nn.Layer, samples int) *layer {
		return &layer{
			Layer: l, weights: nn.Of(l, t.state[weightsPart]),
			updates: make([]int32, l.Rows), byRow: newTransposed[rows.Entry](l.Rows), deltas: make([]float32, samples*l.Width),
		}
	}
	layout := t.shape.Layout()
	for _, l := range layout.Layers {
		t.layers = append(t.layers, newLayer(l, networkBatch))
	}
	if t.shape.Policy != nil {
		t.layers = append(t.layers, newLayer(layout.Policy, networkBatch))
		t.patterns = newLayer(layout.Patterns, shards)
		// Each shard adds up the gradients of the patterns as if it were one position.
		for i := range shards {
			t.patterns.inputs[i] = []rows.Entry{{Value: 1}}
		}
		t.patterns.sortByRow(shards)
	}
	for i := range t.shards {
		t.shards[i] = shard{networkTrainer: t, number: i, sums: make([]float32, max(nn.MaxUnits+1, layout.Policy.Width))}
	}
	return t
}

// run returns the errors on a batch, and in training leaves its deltas in the layers.
func (t *networkTrainer) run(batch []sample, training bool) (sum Sum) {
	t.team.For(shards, func(i int) { t.shards[i].run(batch, i*len(batch)/shards, (i+1)*len(batch)/shards, training) })
	for i := range t.shards {
		sum.merge(t.shards[i].errors)
	}
	return sum
}

func (t *networkTrainer) measure(samples []sample) (sum Sum) {
	for batch := range slices.Chunk(samples, networkBatch) {
		sum.merge(t.run(batch, false))
	}
	return sum
}

// learn takes one Adam step on a batch, and returns the errors before it.
func (t *networkTrainer) learn(batch []sample, alpha float64) Sum {
	const beta1, beta2, epsilon = 0.9, 0.99, 1e-3
	sum := t.run(batch, true)
	t.eachGradient(len(batch), func(l *layer, row int, gradient []float32) {
		l.updates[row]++
		step := rows.Step{Beta1: beta1, Beta2: beta2, Rate: float32(alpha), Epsilon: epsilon, Keep: float32(1 - float64(alpha*t.Decay))}
		if n := float64(l.updates[row]); n < 500 { // the bias correction, which is near 1 after that
			step.Rate *= float32(math.Sqrt(1-strictmath.Exp(n*strictmath.Log(beta2))) / (1 - strictmath.Exp(n*strictmath.Log(beta1))))
		}
		first := l.Offset + row*l.Width
		step.Take(t.state[weightsPart][first:], t.state[meansPart][first:], t.state[squaresPart][first:], gradient)
	})
	return sum
}

// eachGradient calls use with the gradient of each row that the batch touches. Calls may
// overlap, and must leave the gradient cleared.
func (t *networkTrainer) eachGradient(positions int, use func(l *layer, row int, gradient []float32)) {
	t.team.For(len(t.layers), func(i int) { t.layers[i].sortByRow(positions) })
	all := t.allLayers()
	t.team.For(len(all)*strips, func(job int) {
		l, strip := all[job/strips], job%strips
		var gradient []float32
		for row := strip * l.Rows / strips; row < (strip+1)*l.Rows/strips; row++ {
			if uses := l.byRow.usesOf(row); len(uses) > 0 {
				gradient = slices.Grow(gradient[:0], l.Width)[:l.Width]
				rows.Add(gradient, l.deltas, uses)
				use(l, row, gradient)
			}
		}
	})
}

func (t *networkTrainer) allLayers() []*layer {
	if t.patterns == nil {
		return t.layers
	}
	return append(slices.Clip(t.layers), t.patterns)
}

func (l *layer) sortByRow(positions int) {
	l.byRow.fill(positions, func(i int) ([]rows.Entry, int32) { return l.inputs[i], 0 })
}
