package fit

import (
	"math"

	"github.com/evallab/evallab/game"
	"github.com/evallab/evallab/internal/fit/dataset"
	"github.com/evallab/evallab/internal/nn"
	"github.com/evallab/evallab/internal/nn/rows"
)

// policyWeight weighs the policy's cross-entropy against the loss of the target.
const policyWeight = 0.2

// shard runs the forward and backward passes for some positions of a batch.
type shard struct {
	*networkTrainer
	number int
	errors Sum

	replayer replayer
	samples  []sample
	touched  uint16

	moves        []game.Move
	description  nn.PolicyHead
	sums, logits []float32
}

func (s *shard) run(samples []sample, batch []int32, training bool) {
	from, to := s.number*len(batch)/shards, (s.number+1)*len(batch)/shards
	s.load(samples, batch[from:to], from)
	s.errors = (Sum{})
	if s.patterns != nil {
		clear(s.patterns.deltasOf(s.number))
	}
	first := s.layers[0]
	for i := from; i < to; i++ {
		at := &s.samples[i-from]
		if at.cached == 0 {
			first.inputs[i] = s.replayer.appendInput(first.inputs[i][:0], at)
		} else if i+1 < to {
			rows.Prefetch(first.parameters.Weights, first.Width, first.inputs[i+1])
		}
		s.valueLoss(i, s.forward(i), float64(at.winRate), float64(at.stones))
		if training {
			s.backward(i, at)
		}
	}
	if training {
		for _, l := range s.layers {
			l.deal(s.number, from, to)
		}
	}
}

// load reads some samples and their cached inputs. Its loops are short, so that their cache misses overlap.
func (s *shard) load(samples []sample, picked []int32, from int) {
	s.samples = s.samples[:0]
	for _, number := range picked {
		s.samples = append(s.samples, samples[number])
	}
	if s.cache == nil {
		return
	}
	for i := range s.samples {
		s.touched += s.cache.touch(s.samples[i].cached)
	}
	inputs := s.layers[0].inputs[from:]
	for i := range s.samples {
		if at := s.samples[i].cached; at != 0 {
			inputs[i] = s.cache.read(inputs[i], at)
		}
	}
}

func (s *shard) apply(l *layer, i int) []float32 {
	sums := s.sums[:l.Width]
	clear(sums)
	rows.Add(sums, l.parameters.Weights, l.inputs[i])
	return sums
}

// forward fills in the inputs of the later layers, and returns the values.
func (s *shard) forward(i int) []float32 {
	hidden := len(s.shape.Hidden)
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

func (s *shard) backward(i int, at *sample) {
	for k := len(s.shape.Hidden); k > 0; k-- {
		clear(s.layers[k-1].deltasOf(i))
		s.backpropagate(i, s.layers[k], s.layers[k-1])
	}
	if s.patterns == nil {
		return
	}
	l := s.layers[len(s.layers)-1]
	l.inputs[i] = nil
	if drawn, found := s.replayer.games[at.game].Choices.At(int(at.moves)); found {
		l.inputs[i] = s.layers[1].inputs[i]
		s.policyLoss(i, l, drawn)
		s.backpropagate(i, l, s.layers[0])
	}
}

// backpropagate adds to the deltas of the units that feed a layer. A ReLU at 0 gets none.
func (s *shard) backpropagate(i int, from, to *layer) {
	active, deltas := from.inputs[i][:len(from.inputs[i])-1], to.deltasOf(i)
	rows.Dot(s.sums, from.deltasOf(i), from.parameters.Weights, active)
	for k, e := range active {
		deltas[e.Index] += s.sums[k]
	}
}

func (s *shard) policyLoss(i int, l *layer, drawn [dataset.Draws]uint16) {
	s.moves = s.replayer.position.AppendMoves(s.moves[:0])
	s.description.Read(s.shape.Policy, s.replayer.position, s.moves)
	s.logits = nn.AppendLogits(s.logits[:0], &s.description, s.apply(l, i), s.patterns.parameters.Weights, 1)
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
