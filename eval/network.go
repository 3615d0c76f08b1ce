package eval

import (
	"errors"
	"fmt"
	"slices"

	"github.com/evallab/evallab/eval/policy"
	"github.com/evallab/evallab/game"
	"github.com/evallab/evallab/internal/nn"
	"github.com/evallab/evallab/internal/nn/rows"
)

// Network describes an NNUE-style network over a model's features, quantised to 16 bits.
// docs/models.md gives the order of its weights.
type Network struct {
	// Layers holds the units of each hidden layer, in multiples of 32.
	Layers []int
	// Policy adds a policy head, which ranks moves. Only some feature sets can describe moves to it.
	Policy bool
	// Blocks, unless 0, makes the network spatial: it gets a convolutional trunk with that many
	// residual blocks. Its features must describe the board as package grid says.
	Blocks int
}

// Search is the PUCT search that a model is meant to play with.
type Search struct {
	// Exploration is c_puct, which weighs a move's prior against its value.
	Exploration float64
	// StoneValue is the win rate that a stone is worth.
	StoneValue float64
	// Width is the most moves that are tried below the root, or 0 for all.
	Width int
	// SolveEmpties is the number of empties from which the endgame solver takes over.
	SolveEmpties int

	// The rest are off at their zero values.

	// Reuse keeps what the last search found below the position that has come about.
	Reuse bool
	// Transpositions gives a position one node, in whatever order its moves were played.
	Transpositions bool
	// Temperature divides the policy's logits.
	Temperature float64
	// TimeFactor multiplies a move's share of a clock.
	TimeFactor float64
}

// basic reports whether it has none of the settings that are off at 0.
func (s *Search) basic() bool {
	return s == nil || *s == Search{Exploration: s.Exploration, StoneValue: s.StoneValue, Width: s.Width, SolveEmpties: s.SolveEmpties}
}

// Forecaster is the [Evaluator] of a [Network].
type Forecaster interface {
	// Forecast returns the mover's win rate and stone difference.
	Forecast(p game.Position) (winRate, stoneDiff float64)
	// AppendLogits appends the policy's logit for each of the given legal moves. The
	// network must have a policy.
	AppendLogits(logits []float32, p game.Position, moves []game.Move) []float32
}

// HasPolicy reports whether the model is a network that ranks moves.
func (m *Model) HasPolicy() bool { return m.Network != nil && m.Network.Policy }

// Linear reports whether the model's output is a weighted sum of its features.
func (m *Model) Linear() bool { return m.Hidden == 0 && m.Network == nil && m.NNUE == nil }

func (m *Model) shape() nn.Shape {
	return nn.ShapeOf(m.Features, m.Features.Spec().StageCount(), m.Network.Layers, m.Network.Policy, m.Network.Blocks)
}

func (m *Model) checkNetwork() error {
	if _, describes := m.Features.(policy.Describer); m.Network.Policy && !describes {
		return fmt.Errorf("the features %s describe no moves to a policy", m.Features.Spec().Name)
	} else if m.Hidden > 0 || m.StageAtRoot || m.Target == Score {
		return errors.New("a network is no perceptron, takes no stage from the root and predicts no score")
	} else if err := m.shape().Check(); err != nil {
		return err
	}
	if size := m.shape().Layout().Size; len(m.Weights) != size {
		return fmt.Errorf("the model has %d weights for a network of %d", len(m.Weights), size)
	} else if slices.ContainsFunc(m.Weights, func(w float64) bool { return nn.Quantise(w) != w }) {
		return errors.New("a network's weights must be multiples of 1/1024, and less than 32 in size")
	} else if m.Network.Blocks > 0 && !m.shape().Trunk().InRange(m.Weights[m.shape().Layout().Trunk.Offset:]) {
		return errors.New("a spatial network's depthwise weights must be less than 4 in size")
	}
	return nil
}

func (s *Search) check() error {
	if s == nil {
		return nil
	}
	within := func(x, low, high float64) bool { return x >= low && x <= high } // as NaN is not
	factor := func(x float64) bool { return x == 0 || within(x, 0.1, 10) }
	if !within(s.Exploration, 0, 100) || !within(s.StoneValue, 0, 1) || s.Width < 0 || s.SolveEmpties < 0 ||
		!factor(s.Temperature) || !factor(s.TimeFactor) {
		return fmt.Errorf("the model's search settings are out of range: %+v", *s)
	}
	return nil
}

type networkEvaluator struct {
	set      FeatureSet
	runner   *nn.Runner
	target   Target
	features []Feature
	inputs   []rows.Entry
}

func (e *networkEvaluator) Share() Evaluator {
	return &networkEvaluator{set: e.set, runner: e.runner.Share(), target: e.target}
}

// ShareCache is Share for another thread of the same search.
func (e *networkEvaluator) ShareCache() Evaluator {
	return &networkEvaluator{set: e.set, runner: e.runner.ShareCache(), target: e.target}
}

// Reserve lets the cache grow for a search of some positions.
func (e *networkEvaluator) Reserve(positions int) { e.runner.Reserve(positions) }

func (e *networkEvaluator) Read(p game.Position) []rows.Entry {
	e.features = e.set.AppendFeatures(e.features[:0], p)
	e.inputs = nn.AppendInputs(e.inputs[:0], e.runner.Layers[0], e.features, e.set.Stage(p))
	return e.inputs
}

func (e *networkEvaluator) Evaluate(p game.Position) float64 {
	logit, stones := e.runner.Values(p, e)
	if e.target == StoneDiff {
		return stones
	}
	return logit
}

func (e *networkEvaluator) Forecast(p game.Position) (winRate, stoneDiff float64) {
	logit, stones := e.runner.Values(p, e)
	return Sigmoid{Slope: 1}.At(logit), stones
}

func (e *networkEvaluator) AppendLogits(logits []float32, p game.Position, moves []game.Move) []float32 {
	if len(moves) < 2 {
		return append(logits, make([]float32, len(moves))...)
	}
	return e.runner.AppendLogits(logits, p, e, moves)
}
