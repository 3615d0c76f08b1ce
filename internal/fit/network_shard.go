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

// shard takes some positions of a batch through the network and back.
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

func (s *shard) run(batch []sample, from, to int, blame bool) {
	if s.errors = (Sum{}); s.patterns != nil {
		clear(s.patterns.blamesOf(s.number))
	}
	for i := from; i < to; i++ {
		g, moves := &s.games[batch[i].game], int(batch[i].moves)
		s.seek(g.Record, moves)
		s.blameValues(i, s.forward(i), g.WinRate(moves), g.StoneDiffs.At(moves))
		if blame {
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

// blameValues takes the error in stones in the network's own unit, so that both losses are of a size.
func (s *shard) blameValues(i int, outputs []float32, winRate, stones float64) {
	logit, scaled := float64(outputs[nn.WinOutput]), float64(outputs[nn.StonesOutput])
	byStones, blames := squared(scaled, stones/nn.StoneScale), s.layers[len(s.shape.Hidden)].blamesOf(i)
	var byWins term
	if s.Loss == Squared {
		s.errors.add(squared(scaled*nn.StoneScale, stones))
		byWins.slope = s.Auxiliary * logistic(logit, winRate).slope
	} else {
		byWins, byStones.slope = s.Loss.function()(logit, winRate), s.Auxiliary*byStones.slope
		s.errors.add(byWins)
	}
	if math.IsNaN(stones) {
		byStones.slope = 0
	}
	blames[nn.WinOutput], blames[nn.StonesOutput] = float32(byWins.slope), float32(byStones.slope)
}

func (s *shard) backward(i int, choices dataset.Choices, moves int) {
	for k := len(s.shape.Hidden); k > 0; k-- {
		clear(s.layers[k-1].blamesOf(i))
		s.passBlame(i, s.layers[k], s.layers[k-1])
	}
	if s.patterns == nil {
		return
	}
	l := s.layers[len(s.layers)-1]
	l.inputs[i] = nil
	if drawn, found := choices.At(moves); found {
		l.inputs[i] = s.layers[1].inputs[i]
		s.blamePolicy(i, l, drawn)
		s.passBlame(i, l, s.layers[0])
	}
}

// passBlame adds to the blames of the units that feed a layer. A unit at 0 gets none.
func (s *shard) passBlame(i int, from, to *layer) {
	active, blames := from.inputs[i][:len(from.inputs[i])-1], to.blamesOf(i)
	rows.Dot(s.sums, from.blamesOf(i), from.weights, active)
	for k, e := range active {
		blames[e.Index] += s.sums[k]
	}
}

func (s *shard) blamePolicy(i int, l *layer, drawn [dataset.Draws]uint16) {
	s.moves = s.position.AppendMoves(s.moves[:0])
	s.description.Read(s.shape.Policy, s.position, s.moves)
	s.logits = nn.AppendLogits(s.logits[:0], &s.description, s.apply(l, i), s.patterns.weights, 1)
	slopes := s.logits
	nn.Softmax(slopes)
	for _, move := range drawn {
		slopes[move] -= 1.0 / dataset.Draws
	}
	for k := range slopes {
		slopes[k] *= policyWeight
	}
	clear(l.blamesOf(i))
	s.description.AddGradients(slopes, l.blamesOf(i), s.patterns.blamesOf(s.number))
}
