package probe

import (
	"context"
	"fmt"

	"github.com/evallab/evallab/game"
	"github.com/evallab/evallab/internal/compute/stream"
	"github.com/evallab/evallab/internal/search"
	"github.com/evallab/evallab/mc"
)

// Rollouts returns the seconds to label one game's positions by some rollouts each. A guide, unless nil, chooses their moves.
func (p *Prober) Rollouts(positions *Positions, rollouts int, guide *StandIn) float64 {
	if rollouts == 0 {
		return 0
	} else if guide != nil {
		return p.guidedRollouts(positions, rollouts, guide)
	}
	return positions.InGame(p.Linear("rollouts "+positions.Key, float64(rollouts), func(n, round int) Task {
		return positions.Each(round, func(ctx context.Context, at Position) error {
			_, err := mc.Label(ctx, []game.Position{at.Position}, mc.Options{Rollouts: n, Seed: uint64(round), Workers: 1})
			return err
		})
	}))
}

func (p *Prober) guidedRollouts(positions *Positions, rollouts int, m *StandIn) float64 {
	one := p.Linear(fmt.Sprint("guided rollout ", m.Key, positions.Key), 1, func(_, round int) Task {
		guide, random := m.player.Guide(true), stream.New(0, "sample rollouts", round)
		return positions.Each(round, func(_ context.Context, at Position) error {
			guide.Rollout(at.Position, random)
			return nil
		})
	})
	return positions.InGame(one * float64(rollouts))
}

// newSolver returns one that has valued a finished game, since it may allocate its table only on its first use.
func (p *Prober) newSolver() game.Solver {
	solver, end := search.NewSolver(p.Game), p.RandomGames().List[0].Record.End()
	if _, over := end.Outcome(); over {
		_, _ = solver.Value(p.ctx, end) // whose errors show in the solutions that follow
	}
	return solver
}

// Solving returns the seconds to solve a game's first position with at most some empties, and if toEnd all that follow.
func (p *Prober) Solving(games *Games, empties int, toEnd bool) float64 {
	const gamesPerRound, step = 8, 2
	if empties == 0 {
		return 0
	}
	empties = max(1, min(empties, search.Empties(p.Game.Start())))
	return p.Exponential(fmt.Sprint("solve ", games.key, toEnd), empties, step, func(level, round int) Task {
		var positions []game.Position
		for i := range gamesPerRound {
			for _, at := range games.List[(round*gamesPerRound+i)%len(games.List)].Positions() {
				if search.Empties(at) > level {
					continue
				}
				if positions = append(positions, at.Clone()); !toEnd {
					break
				}
			}
		}
		solver := p.newSolver()
		return func(ctx context.Context) (err error) {
			for i := 0; i < len(positions) && err == nil; i++ {
				_, err = solver.Value(ctx, positions[i])
			}
			return err
		}
	}) / gamesPerRound
}
