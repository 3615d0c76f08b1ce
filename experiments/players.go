package experiments

import (
	"github.com/evallab/evallab/eval"
	"github.com/evallab/evallab/game"
	"github.com/evallab/evallab/internal/search"
	"github.com/evallab/evallab/mc"
	"github.com/evallab/evallab/selfplay"
)

// contestant is a player with its model as one repeat trained it.
type contestant struct {
	input playerInput
	model *eval.Model
}

func (r *run) contestant(p *player, repeat int) contestant {
	c := contestant{input: playerInput{
		Kind: p.kind, Epsilon: p.epsilon, Rollouts: p.rollouts,
		Depth: p.limits.Depth, Nodes: p.limits.Nodes, MoveTime: p.limits.Time,
	}}
	if p.model != nil {
		trained := r.trained[p.model][repeat]
		c.model, c.input.Model = trained.final(), trained.checksum
	}
	return c
}

// newPlayer builds from the unit's input alone, so that no setting can change a
// game without changing its key.
func (c contestant) newPlayer() game.Player {
	switch in := c.input; in.Kind {
	case greedyPlayer:
		return selfplay.EpsilonGreedy(c.model.Evaluator(), in.Epsilon)
	case monteCarloPlayer:
		return mc.Player{Rollouts: in.Rollouts}
	case alphaBetaPlayer:
		return search.New(c.model.Evaluator(), search.Limits{Depth: in.Depth, Nodes: in.Nodes, Time: in.MoveTime})
	default:
		return selfplay.Random()
	}
}
