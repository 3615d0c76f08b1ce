package experiments

import (
	"context"
	"math/rand/v2"

	"github.com/evallab/evallab/game"
	"github.com/evallab/evallab/internal/engine"
	"github.com/evallab/evallab/internal/fit/param"
	"github.com/evallab/evallab/internal/search"
	"github.com/evallab/evallab/internal/search/puct"
	"github.com/evallab/evallab/mc"
	"github.com/evallab/evallab/selfplay"
)

// contestant is a player with its model as one repeat trained it.
type contestant struct {
	game    game.Game
	input   playerInput
	trained *training
}

// input leaves out the model, which differs between repeats.
func (p *player) input() playerInput {
	return playerInput{
		Kind: p.kind, Epsilon: p.epsilon, Rollouts: p.rollouts,
		Depth: p.limits.Depth, Nodes: p.limits.Nodes, MoveTime: p.limits.Time, SolveEmpties: p.solveEmpties,
		Noise: p.chance.Noise, RandomTies: p.chance.RandomTies, treeSettings: p.tree, Engine: p.engine,
	}
}

func (r *run) contestant(p *player, repeat int) contestant {
	c := contestant{game: r.game, input: p.input()}
	if p.model != nil {
		if c.trained = r.trained[p.model][repeat]; p.iteration != nil {
			c.trained = c.trained.iterations[*p.iteration].training
		}
		c.input.Model = c.trained.checksum
	}
	return c
}

func (w *workshop) contestant(in playerInput) (c contestant, err error) {
	c = contestant{game: w.game, input: in}
	if in.Engine != nil && w.supplies.checkEngine != nil {
		return c, w.supplies.checkEngine(in.Engine)
	}
	c.trained, err = w.supplies.models.get(in.Model)
	return c, err
}

// with returns the contestant with a scan's term, if any, added to its model.
func (c contestant) with(added *term) (contestant, error) {
	if added == nil {
		return c, nil
	}
	var ranges []param.Range
	if added.weight != 0 {
		ranges = append(ranges, added.moves)
	}
	changed, err := param.Cut(c.game, c.trained.final(), ranges...)
	if err != nil {
		return c, err
	}
	if ranges != nil {
		param.New(changed.Features, changed.Features.Spec(), added.plane, 0, ranges).Add(changed.Weights, added.weight)
	}
	c.trained, err = newTraining(newCheckpoint(0, changed))
	c.input.Model = c.trained.checksum
	return c, err
}

func (c contestant) newPlayer() game.Player {
	player, _ := c.newPlayerAndSearcher()
	return player
}

// newPlayerAndSearcher builds from the unit's input alone, so that no setting can change a
// game without changing its key. The searcher is the one within the player, or nil.
func (c contestant) newPlayerAndSearcher() (_ game.Player, searcher *search.Searcher) {
	player, in := selfplay.Random(), c.input
	limits := search.Limits{Depth: in.Depth, Nodes: in.Nodes, Time: in.MoveTime}
	switch in.Kind {
	case randomPlayer:
	case greedyPlayer:
		player = selfplay.EpsilonGreedy(c.trained.evaluator(), in.Epsilon)
	case monteCarloPlayer:
		player = mc.Player{Rollouts: in.Rollouts}
	case alphaBetaPlayer:
		searcher = search.New(c.trained.evaluator(), limits)
		searcher.Chance = search.Chance{Noise: in.Noise, RandomTies: in.RandomTies}
		if in.Width > 0 || c.trained.weightless().HasPolicy() && !in.NoPolicy {
			searcher.Policy, searcher.Width = c.trained.guide(!in.NoPolicy), in.Width
		}
		if player = searcher; in.Epsilon > 0 {
			player = explorer{player, selfplay.Random(), in.Epsilon}
		}
	case uctPlayer:
		tree := &mc.UCT{Simulations: in.Simulations, Time: in.MoveTime, Rollouts: in.Rollouts, Exploration: in.Exploration, EstimateVisits: in.EstimateVisits}
		if player = tree; c.trained != nil {
			tree.Estimate = c.trained.winRate()
		}
	case puctPlayer:
		tree := puct.NewPlayer(c.trained.guide(!in.NoPolicy), puct.Settings{Exploration: in.Exploration, StoneValue: in.StoneValue, Width: in.Width})
		player, tree.Simulations, tree.Time = tree, in.Nodes, in.MoveTime
	case gtpPlayer:
		player = &engine.Client{Settings: in.Engine.Settings, Dialect: c.game.(game.GTPGame).GTPDialect()}
	case usiPlayer:
		player = &engine.USIClient{Settings: in.Engine.Settings, Game: c.game, Limits: limits}
	}
	if in.SolveEmpties > 0 {
		return search.WithSolver(player, search.NewSolver(c.game), in.SolveEmpties), searcher
	}
	return player, searcher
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
