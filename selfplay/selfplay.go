// Package selfplay plays whole games, and has the players that generate
// training data: random and epsilon-greedy.
package selfplay

import (
	"context"
	"fmt"
	"math/rand/v2"
	"slices"

	"github.com/evallab/evallab/eval"
	"github.com/evallab/evallab/game"
	"github.com/evallab/evallab/internal/search/greedy"
)

// Play plays a game to its end: the moves of the opening, then the choices of
// the first and second player, which may be one and the same.
func Play(ctx context.Context, opening game.Record, first, second game.Player, random *rand.Rand) (game.Record, error) {
	players := [2]game.Player{first, second}
	record, p := opening, opening.End()
	record.Moves = slices.Clone(opening.Moves)
	record.Stated, record.Cause = nil, ""
	for {
		if _, over := p.Outcome(); over {
			return record, nil
		}
		if err := ctx.Err(); err != nil {
			return game.Record{}, err
		}
		m, err := players[p.Mover()].Choose(ctx, p, random)
		if err != nil {
			return game.Record{}, err
		}
		if !p.Legal(m) {
			return game.Record{}, fmt.Errorf("a player chose an illegal move at ply %d", p.Ply()+1)
		}
		record.Moves = append(record.Moves, m)
		p.Play(m)
	}
}

// Opening returns the given number of uniformly random moves from the start of
// a game, or fewer if they end it.
func Opening(g game.Game, plies int, random *rand.Rand) game.Record {
	return Extend(game.Record{Start: g.Start()}, plies, random)
}

// Extend is [Opening] from the end of a record, which it leaves as it was.
func Extend(record game.Record, plies int, random *rand.Rand) game.Record {
	record.Moves = slices.Clone(record.Moves)
	record.Stated, record.Cause = nil, ""
	p := record.End()
	var moves []game.Move
	for range plies {
		if moves = p.AppendMoves(moves[:0]); len(moves) == 0 {
			break
		}
		m := moves[random.IntN(len(moves))]
		record.Moves = append(record.Moves, m)
		p.Play(m)
	}
	return record
}

// Random returns a player that chooses uniformly among the legal moves.
func Random() game.Player { return EpsilonGreedy(nil, 1) }

// EpsilonGreedy returns a player that moves at random with probability epsilon.
// Otherwise it moves to the position that evaluates best, breaking ties at
// random; a finished game counts for its true outcome.
func EpsilonGreedy(evaluator eval.Evaluator, epsilon float64) game.Player {
	return &epsilonGreedy{evaluator: evaluator, epsilon: epsilon}
}

type epsilonGreedy struct {
	evaluator eval.Evaluator
	epsilon   float64
	moves     []game.Move
}

func (e *epsilonGreedy) Choose(_ context.Context, p game.Position, random *rand.Rand) (game.Move, error) {
	e.moves = p.AppendMoves(e.moves[:0])
	if len(e.moves) > 0 && random.Float64() < e.epsilon {
		return e.moves[random.IntN(len(e.moves))], nil
	}
	if rooted, ok := e.evaluator.(eval.Rooted); ok {
		rooted.SetRoot(p)
	}
	return greedy.Best(p, e.moves, random, func() float64 {
		if outcome, over := p.Outcome(); over {
			return eval.OutcomeValue(outcome)
		}
		return e.evaluator.Evaluate(p)
	})
}
