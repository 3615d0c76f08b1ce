package fit

import (
	"math"
	"slices"

	"github.com/evallab/evallab/eval"
	"github.com/evallab/evallab/game"
	"github.com/evallab/evallab/internal/compute/kernel"
	"github.com/evallab/evallab/internal/compute/parallel"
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
		step := rows.Step{Beta1: beta1, Beta2: beta2, Rate: float32(alpha), Epsilon: epsilon, Keep: float32(1 - alpha*t.Decay)}
		if n := float64(l.updates[row]); n < 500 { // the bias correction, which is near 1 after that
			step.Rate *= float32(math.Sqrt(1-math.Exp(n*math.Log(beta2))) / (1 - math.Exp(n*math.Log(beta1))))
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

// policyWeight weighs the policy's cross-entropy against the loss of the target.
const policyWeight = 0.2

// shard runs the forward and backward passes for some positions of a batch.
type shard struct {
	*networkTrainer
	number int
	errors Sum

	// position is some moves on from a game's start, and is taken back for the next game.
	position game.Position
	played   int

	features     []eval.Feature
	moves        []game.Move
	description  nn.PolicyHead
	sums, logits []float32
}

func (s *shard) run(batch []sample, from, to int, training bool) {
	s.errors = (Sum{})
	if s.patterns != nil {
		clear(s.patterns.deltasOf(s.number))
	}
	for i := from; i < to; i++ {
		g, moves := &s.games[batch[i].game], int(batch[i].moves)
		s.seek(g.Record, moves)
		s.valueLoss(i, s.forward(i), g.WinRate(moves), g.StoneDiffs.At(moves))
		if training {
			s.backward(i, g.Choices, moves)
		}
	}
}

func (s *shard) seek(record game.Record, moves int) {
	for ; s.played > 0; s.played-- {
		s.position.Undo()
	}
	if s.position == nil || s.position.Hash() != record.Start.Hash() || s.position.Ply() != record.Start.Ply() {
		s.position = record.Start.Clone()
	}
	for ; s.played < moves; s.played++ {
		s.position.Play(record.Moves[s.played])
	}
}

func (s *shard) apply(l *layer, i int) []float32 {
	sums := s.sums[:l.Width]
	clear(sums)
	rows.Add(sums, l.weights, l.inputs[i])
	return sums
}

// forward fills in the inputs of the layers, and returns the values.
func (s *shard) forward(i int) []float32 {
	first, hidden := s.layers[0], len(s.shape.Hidden)
	s.features = s.set.AppendFeatures(s.features[:0], s.position)
	first.inputs[i] = nn.AppendInputs(first.inputs[i][:0], first.Layer, s.features, s.set.Stage(s.position))
	for k, next := range s.layers[1 : hidden+1] {
		next.inputs[i] = nn.Rectify(next.inputs[i], s.apply(s.layers[k], i), 1)
	}
	return s.apply(s.layers[hidden], i)
}

// valueLoss sets the deltas of the value head. It measures stones in the network's own
// unit, so that both losses have a similar size.
func (s *shard) valueLoss(i int, outputs []float32, winRate, stones float64) {
	logit, scaled := float64(outputs[nn.WinOutput]), float64(outputs[nn.StonesOutput])
	byStones, deltas := squared(scaled, stones/nn.StoneScale), s.layers[len(s.shape.Hidden)].deltasOf(i)
	var byWins term
	if s.Loss == Squared {
		s.errors.add(squared(scaled*nn.StoneScale, stones))
		byWins.gradient = s.Auxiliary * logistic(logit, winRate).gradient
	} else {
		byWins, byStones.gradient = s.Loss.function()(logit, winRate), s.Auxiliary*byStones.gradient
		s.errors.add(byWins)
	}
	if math.IsNaN(stones) {
		byStones.gradient = 0
	}
	deltas[nn.WinOutput], deltas[nn.StonesOutput] = float32(byWins.gradient), float32(byStones.gradient)
}

func (s *shard) backward(i int, choices dataset.Choices, moves int) {
	for k := len(s.shape.Hidden); k > 0; k-- {
		clear(s.layers[k-1].deltasOf(i))
		s.backpropagate(i, s.layers[k], s.layers[k-1])
	}
	if s.patterns == nil {
		return
	}
	l := s.layers[len(s.layers)-1]
	l.inputs[i] = nil
	if drawn, found := choices.At(moves); found {
		l.inputs[i] = s.layers[1].inputs[i]
		s.policyLoss(i, l, drawn)
		s.backpropagate(i, l, s.layers[0])
	}
}

// backpropagate adds to the deltas of the units that feed a layer. A ReLU at 0 gets none.
func (s *shard) backpropagate(i int, from, to *layer) {
	active, deltas := from.inputs[i][:len(from.inputs[i])-1], to.deltasOf(i)
	rows.Dot(s.sums, from.deltasOf(i), from.weights, active)
	for k, e := range active {
		deltas[e.Index] += s.sums[k]
	}
}

func (s *shard) policyLoss(i int, l *layer, drawn [dataset.Draws]uint16) {
	s.moves = s.position.AppendMoves(s.moves[:0])
	s.description.Read(s.shape.Policy, s.position, s.moves)
	s.logits = nn.AppendLogits(s.logits[:0], &s.description, s.apply(l, i), s.patterns.weights, 1)
	gradients := s.logits
	nn.Softmax(gradients)
	for _, move := range drawn {
		gradients[move] -= 1.0 / dataset.Draws
	}
	for k := range gradients {
		gradients[k] *= policyWeight
	}
	clear(l.deltasOf(i))
	s.description.AddGradients(gradients, l.deltasOf(i), s.patterns.deltasOf(s.number))
}
