package fit

import (
	"math"
	"slices"

	"github.com/evallab/evallab/game"
	"github.com/evallab/evallab/internal/nn"
	"github.com/evallab/evallab/internal/nn/rows"
	"github.com/evallab/evallab/internal/nn/trunk"
)

// group is how many positions go through each stage together. A stage then finds its
// tables in the cache, and the cache misses of its positions overlap.
const group = 32

// worker runs the forward and backward passes for a shard of a batch, a group at a time.
type worker struct {
	*networkTrainer
	replayer replayer
	head     nn.PolicyHead
	// pass is nil without a trunk.
	pass *trunkPass

	shard    int
	errors   Sum
	gathered []sample
	// samples is the group, which starts at first in the batch.
	samples []sample
	first   int
	// inputs holds the group's for each layer, and sums what the latest layer made of them.
	inputs  []rows.Vectors
	sums    []float32
	choices [group]choice

	moves        []game.Move
	logits, dots []float32
	// touched only keeps the compiler from dropping the loads that warm the cache.
	touched uint64
}

func newWorker(t *networkTrainer) *worker {
	w := &worker{networkTrainer: t, replayer: t.games, inputs: make([]rows.Vectors, len(t.layers)), dots: make([]float32, nn.MaxUnits)}
	if t.trunk != nil {
		w.pass = &trunkPass{Pass: trunk.NewPass(t.shape.Grid, t.shape.Blocks), worker: w}
	}
	return w
}

func (w *worker) run(shard int, samples []sample, batch []int32, training bool) Sum {
	w.shard, w.errors = shard, Sum{}
	w.first = shard * len(batch) / shards
	w.gather(samples, batch[w.first:(shard+1)*len(batch)/shards])
	withPolicy := training && w.patterns != nil
	if withPolicy {
		w.patterns.beginShard(shard)
	}
	size := group
	if w.pass != nil {
		size = 1 // whose activations fill the cache
		w.pass.begin(training)
	}
	for w.samples = range slices.Chunk(w.gathered, size) {
		w.load(withPolicy)
		w.forward()
		if training {
			w.backward()
			if withPolicy {
				w.learnPolicy()
			}
			if w.pass != nil {
				w.pass.backward()
			}
			for k, l := range w.layers {
				l.terms.deal(shard, w.first, &w.inputs[k])
			}
		}
		w.first += size
	}
	return w.errors
}

// gather brings a shard's samples into the cache. Its loops are short, so that their misses overlap.
func (w *worker) gather(samples []sample, picked []int32) {
	w.gathered = w.gathered[:0]
	for _, number := range picked {
		w.gathered = append(w.gathered, samples[number])
	}
	touched := uint64(0)
	for i := range w.gathered {
		if at := &w.gathered[i]; at.cached != 0 {
			touched += w.cache.touch(at.cached)
		} else {
			touched += w.replayer.touch(at)
		}
	}
	w.touched = touched
}

// load reads the group's inputs and choices.
func (w *worker) load(withPolicy bool) {
	inputs := &w.inputs[0]
	inputs.Reset()
	for i := range w.samples {
		at := &w.samples[i]
		if at.cached != 0 {
			inputs.Entries = w.cache.appendInput(inputs.Entries, at.cached)
		} else {
			inputs.Entries = w.replayer.appendInput(inputs.Entries, at)
		}
		if w.pass != nil {
			inputs.Entries = w.pass.forward(inputs.Entries)
		}
		inputs.End()
		if withPolicy {
			w.readChoice(&w.choices[i], at)
		}
	}
}

// apply sets the sums to a layer's.
func (w *worker) apply(k int) {
	l := w.layers[k]
	w.sums = resized(w.sums, len(w.samples)*l.Width)
	rows.Multiply(w.sums, l.parameters.Weights, l.Width, &w.inputs[k])
}

// forward fills in the inputs of the later layers, and the deltas of the value head.
func (w *worker) forward() {
	hidden := len(w.shape.Hidden)
	for k, units := range w.shape.Hidden {
		w.apply(k)
		next := &w.inputs[k+1]
		next.Reset()
		for sums := range slices.Chunk(w.sums, units) {
			next.Entries = append(rows.AppendPositives(next.Entries, sums), rows.Entry{Index: int32(units), Value: 1})
			next.End()
		}
	}
	w.apply(hidden)
	values := w.layers[hidden]
	for i := range w.samples {
		w.valueLoss(values.deltasOf(w.first+i), w.sums[i*values.Width:], float64(w.samples[i].winRate), float64(w.samples[i].stones))
	}
}

// valueLoss measures stones in the network's own unit, so that both losses have a similar size.
func (w *worker) valueLoss(deltas, outputs []float32, winRate, stones float64) {
	logit, scaled := float64(outputs[nn.WinOutput]), float64(outputs[nn.StonesOutput])
	byStones := squared(scaled, stones/nn.StoneScale)
	var byWins term
	if w.Loss == Squared {
		w.errors.add(squared(scaled*nn.StoneScale, stones))
		byWins.gradient = w.Auxiliary * logisticGradient(logit, winRate)
	} else {
		byWins, byStones.gradient = w.Loss.function()(logit, winRate), w.Auxiliary*byStones.gradient
		w.errors.add(byWins)
	}
	if math.IsNaN(stones) {
		byStones.gradient = 0
	}
	deltas[nn.WinOutput], deltas[nn.StonesOutput] = float32(byWins.gradient), float32(byStones.gradient)
}

func (w *worker) backward() {
	hidden := len(w.shape.Hidden)
	for _, l := range w.layers[:hidden] {
		clear(l.deltas[w.first*l.Width:][:len(w.samples)*l.Width])
	}
	for i := range w.samples {
		w.backpropagateValues(i)
	}
	for k := hidden - 1; k > 0; k-- {
		for i := range w.samples {
			w.backpropagate(i, k, w.layers[k-1])
		}
	}
}

// activeUnits returns a position's input to a layer, without the bias. A ReLU at 0 gets no delta.
func (w *worker) activeUnits(i, k int) []rows.Entry {
	input := w.inputs[k].At(i)
	return input[:len(input)-1]
}

// backpropagate adds to the deltas of the units that feed layer k.
func (w *worker) backpropagate(i, k int, to *layer) {
	from, active, deltas := w.layers[k], w.activeUnits(i, k), to.deltasOf(w.first+i)
	dots := w.dots[:len(active)]
	rows.Dot(dots, from.deltasOf(w.first+i), from.parameters.Weights, active)
	for n, e := range active {
		deltas[e.Index] += dots[n]
	}
}

// backpropagateValues is backpropagate for the value head, where all deltas but two are 0.
func (w *worker) backpropagateValues(i int) {
	k := len(w.shape.Hidden)
	weights, own, deltas := w.layers[k].parameters.Weights, w.layers[k].deltasOf(w.first+i), w.layers[k-1].deltasOf(w.first+i)
	byWins, byStones := own[nn.WinOutput], own[nn.StonesOutput]
	for _, e := range w.activeUnits(i, k) {
		row := int(e.Index) * rows.Multiple
		deltas[e.Index] = float32(weights[row+nn.WinOutput]*byWins) + float32(weights[row+nn.StonesOutput]*byStones)
	}
}
