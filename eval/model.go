package eval

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/evallab/evallab/game"
	"github.com/evallab/evallab/internal/compute/strictmath"
	"github.com/evallab/evallab/internal/nn"
	"github.com/evallab/evallab/internal/nn/nnue"
)

// Target is the quantity that a model learned to predict.
type Target string

// The targets.
const (
	// WinRate models pass their output through a sigmoid.
	WinRate Target = "win_rate"
	// StoneDiff models give their output in stones.
	StoneDiff Target = "stone_diff"
	// Score models learned only which positions are better. Their output is in
	// points, [game.PawnPoints] to a pawn where there are pawns.
	Score Target = "score"
)

// Sigmoid maps a model's output to a win rate.
type Sigmoid struct{ Slope, Offset float64 }

// At returns 1 / (1 + exp(-(Slope*output + Offset))).
func (s Sigmoid) At(output float64) float64 {
	return 1 / (1 + strictmath.Exp(-(float64(s.Slope*output) + s.Offset)))
}

// Model is an evaluation function whose output is a weighted sum of features, or
// that of a three-layer perceptron, a quantised network or an NNUE over them.
type Model struct {
	// Game is the name of the game.
	Game     string
	Features FeatureSet
	Target   Target
	Weights  []float64
	// Sigmoids has an entry for each stage. Models with other targets have them
	// too, fitted afterwards, so that all can be measured on one scale.
	Sigmoids []Sigmoid
	// Hidden is the number of a perceptron's hidden units, or 0 for a linear
	// model. docs/models.md gives the order of a perceptron's weights.
	Hidden int
	// StageAtRoot makes a linear model's evaluator [Rooted]: a player values every
	// position that it looks ahead to by the stage of the one that it moves in.
	StageAtRoot bool
	// Network is nil unless the model is one. Its evaluator is then a [Forecaster].
	Network *Network
	// Search is nil unless the model plays by PUCT, and PVS unless it plays by that. With neither,
	// it plays by plain alpha-beta.
	Search *Search
	PVS    *PVS
	// NNUE is nil unless the model is one. It plays by PVS, and needs no settings for that.
	NNUE *NNUE
}

// MaxHidden is the most hidden units that a perceptron may have.
const MaxHidden = 1024

// StageSize returns the number of features in each stage. Smoothing and
// perceptrons need the stages to lie one after another, each in the same order.
func StageSize(features FeatureSet) int { return features.Size() / features.Spec().StageCount() }

// Evaluator returns a new evaluator of the model's output, with the weights as
// they are now.
func (m *Model) Evaluator() Evaluator {
	if m.NNUE != nil {
		return &nnueEvaluator{set: m.Features, network: nnue.Compile(m.Features.Size(), m.Weights), scale: int32(m.NNUE.Scale)}
	}
	if m.Network != nil {
		return &networkEvaluator{set: m.Features, runner: nn.NewRunner(m.shape(), m.Weights), target: m.Target}
	}
	if m.Hidden > 0 {
		perceptron := nn.Perceptron{Inputs: StageSize(m.Features), Hidden: m.Hidden, Weights: slices.Clone(m.Weights)}
		return (&perceptronEvaluator{set: m.Features, network: perceptron}).Share()
	}
	if m.StageAtRoot {
		return (&rootedEvaluator{sparseEvaluator: sparseEvaluator{set: m.Features, weights: slices.Clone(m.Weights)}}).Share()
	}
	if compiler, ok := m.Features.(Compiler); ok {
		return compiler.Compile(m.Weights)
	}
	return &sparseEvaluator{set: m.Features, weights: slices.Clone(m.Weights)}
}

// Evaluators returns a source of evaluators for any number of goroutines, which
// share one copy of the weights where they can. The weights must not change
// while it is in use.
func (m *Model) Evaluators() func() Evaluator {
	if shared, ok := m.Evaluator().(Sharer); ok {
		return shared.Share
	}
	return m.Evaluator
}

// SolveEmpties returns from how many empties the model's own search solves the game, or 0.
func (m *Model) SolveEmpties() int {
	switch {
	case m.Search != nil:
		return m.Search.SolveEmpties
	case m.PVS != nil:
		return m.PVS.SolveEmpties
	default:
		return 0
	}
}

// WinRate turns the model's output for a position into the mover's win rate.
func (m *Model) WinRate(p game.Position, output float64) float64 {
	return m.Sigmoids[m.Features.Stage(p)].At(output)
}

// Predict turns the model's output for a position into a value of its target.
func (m *Model) Predict(p game.Position, output float64) float64 {
	if m.Target == WinRate {
		return m.WinRate(p, output)
	}
	return output
}

func (m *Model) check() error {
	if m.Target != WinRate && m.Target != StoneDiff && m.Target != Score {
		return fmt.Errorf("unknown target %q", m.Target)
	}
	if err := cmp.Or(m.checkSize(), m.Search.check(), m.PVS.check()); err != nil {
		return err
	} else if m.Search != nil && m.PVS != nil {
		return errors.New("the model has settings for both PUCT and PVS, and can play by only one")
	}
	if stages := m.Features.Spec().StageCount(); len(m.Sigmoids) != stages {
		return fmt.Errorf("the model has %d sigmoids for %d stages", len(m.Sigmoids), stages)
	}
	outOfRange := func(x float64) bool { return !(math.Abs(x) <= nn.MaxMagnitude) } // as NaN is
	if slices.ContainsFunc(m.Weights, outOfRange) ||
		slices.ContainsFunc(m.Sigmoids, func(s Sigmoid) bool { return outOfRange(s.Slope) || outOfRange(s.Offset) }) {
		return errors.New("the model holds a number that is huge or not finite")
	}
	return nil
}

func (m *Model) checkSize() error {
	switch size, stages := m.Features.Size(), m.Features.Spec().StageCount(); {
	case m.NNUE != nil:
		return m.checkNNUE()
	case m.Network != nil:
		return m.checkNetwork()
	case m.Hidden < 0 || m.Hidden > MaxHidden:
		return fmt.Errorf("the model has %d hidden units, and must have from 0 to %d", m.Hidden, MaxHidden)
	case m.Hidden > 0 && m.StageAtRoot:
		return errors.New("only a linear model can take its stage from the root")
	case m.Hidden == 0 && len(m.Weights) != size:
		return fmt.Errorf("the model has %d weights for %d features", len(m.Weights), size)
	case m.Hidden > 0 && len(m.Weights) != nn.PerceptronSize(StageSize(m.Features), m.Hidden, stages):
		return fmt.Errorf("the model has %d weights for %d features and %d hidden units", len(m.Weights), size, m.Hidden)
	}
	return nil
}
