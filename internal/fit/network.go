package fit

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/evallab/evallab/eval"
	"github.com/evallab/evallab/game"
	"github.com/evallab/evallab/internal/compute/stream"
	"github.com/evallab/evallab/internal/compute/strictmath"
	"github.com/evallab/evallab/internal/fit/dataset"
	"github.com/evallab/evallab/internal/nn"
	"github.com/evallab/evallab/selfplay"
)

// NetworkSettings are all that the training of a network depends on, besides its first
// weights and its games. Their JSON is part of the keys of stored units.
type NetworkSettings struct {
	// Loss is that of the model's target, and Auxiliary the weight of the other value's.
	Loss      Loss    `json:"loss"`
	Auxiliary float64 `json:"auxiliary"`
	Passes    int     `json:"passes"`
	// Alpha is the peak learning rate, and Decay the decoupled weight decay of AdamW.
	Alpha float64 `json:"alpha"`
	Decay float64 `json:"decay"`
	Seed  uint64  `json:"seed"`
	// Ownership is the weight of each cell's loss for who has it in the end, in a spatial network.
	Ownership float64 `json:"ownership,omitempty"`
}

func shapeOf(features eval.FeatureSet, n eval.Network) nn.Shape {
	return nn.ShapeOf(features, features.Spec().StageCount(), n.Layers, n.Policy, n.Blocks)
}

// CheckNetwork says why there is no such network over some features, if so.
func CheckNetwork(features eval.FeatureSet, n eval.Network) error {
	return shapeOf(features, n).Check()
}

// NewNetwork returns a network with random hidden layers, which values all positions and moves alike.
func NewNetwork(g game.Game, features eval.FeatureSet, n eval.Network, target eval.Target, seed uint64) *eval.Model {
	const firstDeviation, firstBias = 0.25, 0.05
	layout, random := shapeOf(features, n).Layout(), stream.New(seed, "network weights", 0)
	m := &eval.Model{
		Game: g.Name(), Features: features, Target: target, Network: &n, Weights: make([]float64, layout.Size),
		Sigmoids: slices.Repeat([]eval.Sigmoid{{Slope: 1}}, features.Spec().StageCount()),
	}
	for i, l := range layout.Layers[:len(n.Layers)] {
		spread := math.Sqrt(2 / float64(l.Inputs)) // He initialisation
		if i == 0 {
			spread = firstDeviation / math.Sqrt(max(1, meanSquaredLength(g, features)))
		}
		for k := range l.Rows * l.Width {
			weight := firstBias
			if k < l.Inputs*l.Width {
				weight = spread * strictmath.NormFloat64(random)
			}
			m.Weights[l.Offset+k] = nn.Quantise(weight)
		}
	}
	if n.Blocks > 0 {
		randomiseTrunk(m.Weights, shapeOf(features, n), random)
	}
	return m
}

// RoundFirstLayer keeps some binary places of the weights of a network's features, which are nearly all of its file.
func RoundFirstLayer(m *eval.Model, bits int) {
	first := shapeOf(m.Features, *m.Network).Layout().Layers[0]
	for i, w := range m.Weights[:first.Inputs*first.Width] {
		m.Weights[i] = nn.Quantise(math.Ldexp(math.Round(math.Ldexp(w, bits)), -bits))
	}
}

func meanSquaredLength(g game.Game, features eval.FeatureSet) float64 {
	const games, plies = 10, 200
	sum, positions := 0.0, 0.0
	for number := range games {
		for _, p := range selfplay.Opening(g, plies, stream.New(0, "feature lengths", number)).Positions() {
			for _, f := range features.AppendFeatures(nil, p) {
				sum += float64(float64(f.Value) * float64(f.Value))
			}
			positions++
		}
	}
	return sum / positions
}

// Network trains a network further, by Adam on shuffled batches, and returns its quantised
// weights. It uses the problem's games, workers and checkpoint. The learning rate warms up
// and then decays linearly to 0, so there is no early stopping. Training errors are summed
// as a pass goes, and stepped is called with each share of the work.
func Network(ctx context.Context, p Problem, start *eval.Model, s NetworkSettings, stepped func(share float64)) (Result, error) {
	t := newNetworkTrainer(p, start, s)
	defer t.close()
	training, validation := samplesOf(p.Games, dataset.Training, start.Target), samplesOf(p.Games, dataset.Validation, start.Target)
	t.cacheInputs(ctx, training)
	batches := (len(training) + networkBatch - 1) / networkBatch
	at, steps := t.resume(), s.Passes*batches
	if at.Curve == nil {
		const enough = 16 * networkBatch
		at.Curve = []Errors{{t.measure(training[:min(enough, len(training))]), t.measure(validation)}}
		at.Curve[0].Training.scaleTo(len(training))
	}
	stepped(float64(at.Steps) / float64(max(1, steps)))
	for order := []int32(nil); at.Steps < steps; stepped(1 / float64(steps)) {
		pass, batch := at.Steps/batches, at.Steps%batches
		if order == nil || batch == 0 {
			order = inOrder(order, len(training))
			shuffle(stream.New(s.Seed, "network pass", pass), order)
		}
		picked := order[batch*networkBatch : min(len(order), (batch+1)*networkBatch)]
		at.Training.merge(t.learn(training, picked, learningRate(s.Alpha, at.Steps, steps)))
		if !(at.Training.Loss <= math.MaxFloat32) {
			return Result{}, fmt.Errorf("%w in pass %d: try an alpha below %g", ErrDiverged, pass+1, s.Alpha)
		}
		at.Steps++
		if batch == batches-1 {
			at.Curve = append(at.Curve, Errors{at.Training, t.measure(validation)})
			at.Training = Sum{}
		}
		if err := t.keep(ctx, at); err != nil {
			return Result{}, err
		}
	}
	result := Result{make([]float64, len(start.Weights)), History{at.Curve, len(at.Curve) - 1}}
	for i := range result.Weights {
		result.Weights[i] = nn.Quantise(float64(t.state[weightsPart][i]))
	}
	return result, ctx.Err()
}

// scaleTo makes a sum over some positions stand for more of them.
func (s *Sum) scaleTo(positions int) {
	factor := float64(positions) / float64(max(1, s.Positions))
	*s = Sum{positions, s.Loss * factor, s.Squared * factor}
}

func learningRate(alpha float64, step, steps int) float64 {
	const warmUp = 0.05
	done := (float64(step) + 0.5) / float64(steps)
	return alpha * min(done/warmUp, (1-done)/(1-warmUp))
}
