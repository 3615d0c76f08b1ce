package search

import (
	"math/rand/v2"

	"github.com/evallab/evallab/eval"
	"github.com/evallab/evallab/game"
	"github.com/evallab/evallab/internal/compute/strictmath"
	"github.com/evallab/evallab/internal/nn"
)

// Value is what a position is worth to its mover.
type Value struct{ WinRate, Stones float32 }

// Other returns the value for the opponent.
func (v Value) Other() Value { return Value{1 - v.WinRate, -v.Stones} }

// Guide gives a tree search or a rollout the values and the policy of a model. It belongs
// to one goroutine at a time.
type Guide struct {
	model     *eval.Model
	evaluator eval.Evaluator
	// network is nil for any other model.
	network    eval.Forecaster
	usesPolicy bool

	moves  []game.Move
	priors []float32
}

// NewGuide returns the guide of a model, and reads its weights only through the evaluator.
// If the model has no policy or none is wanted, moves are ranked by a one-ply search.
func NewGuide(m *eval.Model, evaluator eval.Evaluator, wantsPolicy bool) *Guide {
	g := &Guide{model: m, evaluator: evaluator, usesPolicy: wantsPolicy && m.HasPolicy()}
	g.network, _ = evaluator.(eval.Forecaster)
	return g
}

// cached is the evaluator of a network.
type cached interface {
	Reserve(positions int)
	ShareCache() eval.Evaluator
}

// Reserve lets a network's cache grow for a search of some positions, while no thread is at work.
func (g *Guide) Reserve(positions int) {
	if network, ok := g.evaluator.(cached); ok {
		network.Reserve(positions)
	}
}

// Share returns a guide for another thread of the same search. Unless the evaluator is an
// [eval.Sharer], that needs the model's weights.
func (g *Guide) Share() *Guide {
	switch evaluator := g.evaluator.(type) {
	case cached:
		return NewGuide(g.model, evaluator.ShareCache(), g.usesPolicy)
	case eval.Sharer:
		return NewGuide(g.model, evaluator.Share(), g.usesPolicy)
	default:
		return NewGuide(g.model, g.model.Evaluator(), g.usesPolicy)
	}
}

// Ending returns the value of a finished game. It has stones only if the model predicts them.
func (g *Guide) Ending(o game.Outcome) Value {
	if g.network == nil && g.model.Target != eval.StoneDiff {
		o.StoneDiff = 0
	}
	return Value{float32(o.Result), float32(o.StoneDiff)}
}

// Value returns the value of a position, and whether it is that of a game that is over.
func (g *Guide) Value(p game.Position) (v Value, over bool) {
	if outcome, over := p.Outcome(); over {
		return g.Ending(outcome), true
	} else if g.network != nil {
		winRate, stones := g.network.Forecast(p)
		return Value{float32(winRate), float32(stones)}, false
	}
	output := g.evaluator.Evaluate(p)
	v.WinRate = float32(g.model.WinRate(p, output))
	if g.model.Target == eval.StoneDiff {
		v.Stones = float32(output)
	}
	return v, false
}

// AppendLogits appends the policy's logit for each of the given legal moves.
func (g *Guide) AppendLogits(logits []float32, p game.Position, moves []game.Move) []float32 {
	// Without a policy, a move's prior is proportional to this power of its odds of winning.
	const sharpness, epsilon = 2, 1e-3
	if g.usesPolicy {
		return g.network.AppendLogits(logits, p, moves)
	}
	for _, m := range moves {
		p.Play(m)
		v, _ := g.Value(p)
		p.Undo()
		logits = append(logits, sharpness*float32(strictmath.Log(float64((1-v.WinRate+epsilon)/(v.WinRate+epsilon)))))
	}
	return logits
}

// Rollout plays a game to its end with moves drawn from the policy, and returns how it
// ended for the mover. The position is left as it was.
func (g *Guide) Rollout(p game.Position, random *rand.Rand) game.Outcome {
	if g.moves = p.AppendMoves(g.moves[:0]); len(g.moves) == 0 {
		outcome, _ := p.Outcome()
		return outcome
	}
	g.priors = g.AppendLogits(g.priors[:0], p, g.moves)
	nn.Softmax(g.priors)
	var drawn [1]uint16
	nn.Sample(drawn[:], g.priors, random)
	p.Play(g.moves[drawn[0]])
	defer p.Undo()
	return g.Rollout(p, random).Other()
}
