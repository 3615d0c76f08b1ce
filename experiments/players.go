package experiments

import (
	"context"
	"math/rand/v2"

	"github.com/evallab/evallab/game"
	"github.com/evallab/evallab/internal/search"
	"github.com/evallab/evallab/mc"
	"github.com/evallab/evallab/selfplay"
)

// contestant is a player with its model as one repeat trained it.
type contestant struct {
	game    game.Game
	input   playerInput
	trained *training
}

func (r *run) contestant(p *player, repeat int) contestant {
	c := contestant{game: r.game, input: playerInput{
		Kind: p.kind, Epsilon: p.epsilon, Rollouts: p.rollouts,
		Depth: p.limits.Depth, Nodes: p.limits.Nodes, MoveTime: p.limits.Time, SolveEmpties: p.solveEmpties,
	}}
	if p.model != nil {
		c.trained = r.trained[p.model][repeat]
		c.input.Model = c.trained.checksum
	}
	return c
}

// newPlayer builds from the unit's input alone, so that no setting can change a
// game without changing its key.
func (c contestant) newPlayer() game.Player {
	player, in := selfplay.Random(), c.input
	switch in.Kind {
	case randomPlayer:
	case greedyPlayer:
		player = selfplay.EpsilonGreedy(c.trained.evaluator(), in.Epsilon)
	case monteCarloPlayer:
		player = mc.Player{Rollouts: in.Rollouts}
	case alphaBetaPlayer:
		player = search.New(c.trained.evaluator(), search.Limits{Depth: in.Depth, Nodes: in.Nodes, Time: in.MoveTime})
		if in.Epsilon > 0 {
			player = explorer{player, selfplay.Random(), in.Epsilon}
		}
	}
	if in.SolveEmpties > 0 {
		return search.WithSolver(player, search.NewSolver(c.game), in.SolveEmpties)
	}
	return player
}

// explorer makes a share of its moves at random.
type explorer struct {
	usual, random game.Player
	epsilon       float64
}

func (e explorer) Choose(ctx context.Context, p game.Position, random *rand.Rand) (game.Move, error) {
	if random.Float64() < e.epsilon {
		return e.random.Choose(ctx, p, random)
	}
	return e.usual.Choose(ctx, p, random)
}
