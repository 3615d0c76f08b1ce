package fit

import (
	"context"
	"runtime"
	"slices"
	"sync"

	"github.com/evallab/evallab/eval"
	"github.com/evallab/evallab/internal/compute/kernel"
	"github.com/evallab/evallab/internal/compute/parallel"
	"github.com/evallab/evallab/internal/nn"
	"github.com/evallab/evallab/internal/nn/rows"
	"github.com/evallab/evallab/internal/storage/store"
)

// A batch is cut into shards by position, and a layer into strips by row. Each sum is one
// job's and has a fixed order, so the workers cannot change it.
const (
	networkBatch = 1024
	shards       = 16
	strips       = 16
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
	games      replayer
	cache      inputCache
	checkpoint *store.Checkpoint
	shape      nn.Shape
	team       *parallel.Team
	state      [parts][]float32
	// layers holds the hidden ones, that of the values, and any of the policy.
	layers []*layer
	// patterns is nil without a policy, and trunk without blocks. Each is a single row.
	patterns, trunk *layer
	layout          nn.Layout
	// idle is a stack of workers, so that a core tends to get the one whose room is in its cache.
	idle      []*worker
	idleMutex sync.Mutex
}

// layer is one matrix with its part in a batch.
type layer struct {
	nn.Layer
	parameters rows.Parameters
	// updates counts those of each row, since a row that a batch does not use stays as it is.
	updates []int32
	// deltas holds the gradient of the loss by each sum, for each position of the batch.
	deltas []float32
	terms  transposer
}

func (l *layer) deltasOf(i int) []float32 { return l.deltas[i*l.Width:][:l.Width] }

func newNetworkTrainer(p Problem, start *eval.Model, s NetworkSettings) *networkTrainer {
	shape := shapeOf(start.Features, *start.Network)
	layout := shape.Layout()
	t := &networkTrainer{
		NetworkSettings: s, games: replayer{games: p.Games, set: start.Features, first: layout.Layers[0]},
		checkpoint: p.Checkpoint, shape: shape, layout: layout, team: parallel.NewTeam(p.Workers),
	}
	for part := range t.state {
		t.state[part] = kernel.HugePages[float32](len(start.Weights))
	}
	for i, w := range start.Weights {
		t.state[weightsPart][i] = float32(w)
	}
	for _, l := range layout.Layers {
		t.layers = append(t.layers, t.newLayer(l, networkBatch))
	}
	if t.shape.Policy != nil {
		t.layers = append(t.layers, t.newLayer(layout.Policy, networkBatch))
		t.patterns = t.newLayer(layout.Patterns, shards)
	}
	if t.shape.Blocks > 0 {
		t.trunk = t.newLayer(layout.Trunk, shards)
	}
	return t
}

// beginShard lets a shard add up the gradient of a single row as if it were one position.
func (l *layer) beginShard(shard int) {
	bias := rows.Vectors{Entries: []rows.Entry{{Value: 1}}}
	bias.End()
	l.terms.deal(shard, shard, &bias)
	clear(l.deltasOf(shard))
}

func (t *networkTrainer) newLayer(shape nn.Layer, positions int) *layer {
	part := func(part int) []float32 { return nn.Of(shape, t.state[part]) }
	l := &layer{
		Layer: shape, updates: make([]int32, shape.Rows), deltas: kernel.HugePages[float32](positions * shape.Width),
		parameters: rows.Parameters{Weights: part(weightsPart), Means: part(meansPart), Squares: part(squaresPart), Width: shape.Width},
	}
	if shape == t.games.first {
		l.terms = newRadixSort(shape.Rows)
	} else {
		l.terms = make(denseTransposer, shape.Rows)
	}
	return l
}

// cacheInputs does nothing for a policy or a trunk, which needs each sample's position anyway.
func (t *networkTrainer) cacheInputs(ctx context.Context, samples []sample) {
	if t.patterns == nil && t.trunk == nil {
		t.cache = newInputCache(ctx, t.team, t.games, samples)
	}
}

// close collects a large cache at once, since the heap would otherwise grow by as much again.
func (t *networkTrainer) close() {
	const large = 1 << 26
	t.team.Close()
	if len(t.cache) > large {
		t.cache = nil
		runtime.GC()
	}
}

func (t *networkTrainer) takeWorker() *worker {
	t.idleMutex.Lock()
	defer t.idleMutex.Unlock()
	if len(t.idle) == 0 {
		return newWorker(t)
	}
	w := t.idle[len(t.idle)-1]
	t.idle = t.idle[:len(t.idle)-1]
	return w
}

func (t *networkTrainer) releaseWorker(w *worker) {
	t.idleMutex.Lock()
	defer t.idleMutex.Unlock()
	t.idle = append(t.idle, w)
}

// run returns the errors on a batch of samples, and in training leaves its deltas in the layers.
func (t *networkTrainer) run(samples []sample, batch []int32, training bool) (sum Sum) {
	var errors [shards]Sum
	t.team.For(shards, func(shard int) {
		w := t.takeWorker()
		defer t.releaseWorker(w)
		errors[shard] = w.run(shard, samples, batch, training)
	})
	for _, e := range errors {
		sum.merge(e)
	}
	return sum
}

func (t *networkTrainer) measure(samples []sample) (sum Sum) {
	all := inOrder(nil, networkBatch)
	for batch := range slices.Chunk(samples, networkBatch) {
		sum.merge(t.run(batch, all[:len(batch)], false))
	}
	return sum
}

// learn takes one Adam step on a batch of samples, and returns the errors before it.
func (t *networkTrainer) learn(samples []sample, batch []int32, alpha float64) Sum {
	sum := t.run(samples, batch, true)
	all, step := t.allLayers(), adamStep(alpha, t.Decay)
	t.team.For(len(all)*strips, func(job int) { all[job/strips].update(job%strips, step) })
	if t.trunk != nil {
		t.shape.Trunk().Clamp(t.trunk.parameters.Weights)
	}
	return sum
}

func (t *networkTrainer) allLayers() []*layer {
	return slices.DeleteFunc(append(slices.Clone(t.layers), t.patterns, t.trunk), func(l *layer) bool { return l == nil })
}
