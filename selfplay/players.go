package selfplay

import (
	"context"
	"math/rand/v2"

	"github.com/evallab/evallab/eval"
	"github.com/evallab/evallab/game"
	"github.com/evallab/evallab/internal/search/greedy"
)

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
