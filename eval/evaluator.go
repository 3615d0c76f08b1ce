package eval

import (
	"github.com/evallab/evallab/game"
	"github.com/evallab/evallab/internal/nn"
)

// Evaluator gives positions a value for the side to move: higher is better, and
// 0 is even. It belongs to one goroutine at a time.
type Evaluator interface {
	Evaluate(p game.Position) float64
}

// Sharer is an [Evaluator] whose weights, which take long to copy, can serve
// several goroutines.
type Sharer interface {
	// Share returns an equal evaluator for another goroutine. It is safe for
	// concurrent use.
	Share() Evaluator
}

// Rooted is an [Evaluator] whose values depend on the position that a player is to
// move in. Until it is given one, each position is its own root.
type Rooted interface {
	SetRoot(p game.Position)
}

// decided is beyond the output of any sound model.
const decided = 1e9

// OutcomeValue puts a finished game on the scale of evaluators: a win is above
// every evaluation and a loss below, and among those more stones are better.
func OutcomeValue(o game.Outcome) float64 {
	return float64((float64(2*o.Result)-1)*decided) + float64(o.StoneDiff)
}

type sparseEvaluator struct {
	set      FeatureSet
	weights  []float64
	features []Feature
}

func (e *sparseEvaluator) Share() Evaluator { return &sparseEvaluator{set: e.set, weights: e.weights} }

func (e *sparseEvaluator) Evaluate(p game.Position) float64 {
	e.features = e.set.AppendFeatures(e.features[:0], p)
	return Dot(e.weights, e.features)
}

type rootedEvaluator struct {
	sparseEvaluator
	stageSize int
	// root is a stage, or -1.
	root int
}

func (e *rootedEvaluator) Share() Evaluator {
	return &rootedEvaluator{sparseEvaluator: sparseEvaluator{set: e.set, weights: e.weights}, stageSize: StageSize(e.set), root: -1}
}

func (e *rootedEvaluator) SetRoot(p game.Position) { e.root = e.set.Stage(p) }

func (e *rootedEvaluator) Evaluate(p game.Position) float64 {
	e.features = e.set.AppendFeatures(e.features[:0], p)
	if e.root >= 0 {
		shift := int32((e.root - e.set.Stage(p)) * e.stageSize)
		for i := range e.features {
			e.features[i].Index += shift
		}
	}
	return Dot(e.weights, e.features)
}

type perceptronEvaluator struct {
	set      FeatureSet
	network  nn.Perceptron
	features []Feature
	hidden   []float64
}

func (e *perceptronEvaluator) Share() Evaluator {
	return &perceptronEvaluator{set: e.set, network: e.network, hidden: make([]float64, e.network.Hidden)}
}

func (e *perceptronEvaluator) Evaluate(p game.Position) float64 {
	e.features = e.set.AppendFeatures(e.features[:0], p)
	return nn.Forward(e.network, e.features, e.set.Stage(p), e.hidden)
}
