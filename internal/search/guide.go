package search

import (
	"math"
	"math/rand/v2"

	"github.com/evallab/evallab/eval"
	"github.com/evallab/evallab/game"
	"github.com/evallab/evallab/internal/nn"
)

// Value is what a position is worth to its mover.
type Value struct{ WinRate, Stones float32 }

// Other returns the value for the opponent.
func (v Value) Other() Value { return Value{1 - v.WinRate, -v.Stones} }

// Guide belongs to one goroutine at a time.
type Guide struct {
	model     *eval.Model
	evaluator eval.Evaluator
	// network is nil for any other model.
	network    eval.Forecaster
	usesPolicy bool

	moves  []game.Move
	shares []float32
}

// NewGuide returns the guide of a model, which needs no weights beside its evaluator. Unless
// the model has a policy and that is wanted, moves are ranked by the values that they lead to.
func NewGuide(m *eval.Model, evaluator eval.Evaluator, wantsPolicy bool) *Guide {
	g := &Guide{model: m, evaluator: evaluator, usesPolicy: wantsPolicy && m.HasPolicy()}
	g.network, _ = evaluator.(eval.Forecaster)
	return g
}

// Ending returns the value of a game that is over. It has stones only if other values do.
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
	if v.WinRate = float32(g.model.WinRate(p, output)); g.model.Target == eval.StoneDiff {
		v.Stones = float32(output)
	}
	return v, false
}

// AppendLogits appends a number for each of some legal moves, whose softmax is the policy.
func (g *Guide) AppendLogits(logits []float32, p game.Position, moves []game.Move) []float32 {
	// Without a policy, a move's share goes with this power of its odds of winning.
	const sharpness, doubt = 2, 1e-3
	if g.usesPolicy {
		return g.network.AppendLogits(logits, p, moves)
	}
	for _, m := range moves {
		p.Play(m)
		v, _ := g.Value(p)
		p.Undo()
		logits = append(logits, sharpness*float32(math.Log(float64((1-v.WinRate+doubt)/(v.WinRate+doubt)))))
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
	g.shares = g.AppendLogits(g.shares[:0], p, g.moves)
	nn.Softmax(g.shares)
	var drawn [1]uint16
	nn.Sample(drawn[:], g.shares, random)
	p.Play(g.moves[drawn[0]])
	defer p.Undo()
	return g.Rollout(p, random).Other()
}
