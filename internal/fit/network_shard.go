package fit

import (
	"math"

	"github.com/evallab/evallab/eval"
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
