package mc

import (
	"context"
	"fmt"
	"math/rand/v2"

	"github.com/evallab/evallab/game"
	"github.com/evallab/evallab/internal/search/greedy"
)

// Player is flat Monte-Carlo: it plays rollouts after each legal move and takes
// the move with the best win rate, breaking ties at random.
type Player struct {
	// Rollouts is the number of games to play after each move.
	Rollouts int
}

// Choose implements [game.Player].
func (mc Player) Choose(ctx context.Context, p game.Position, random *rand.Rand) (game.Move, error) {
	if mc.Rollouts < 1 {
		return 0, fmt.Errorf("rollouts must be at least 1, not %d", mc.Rollouts)
	}
	m, err := greedy.Best(p, p.AppendMoves(nil), random, func() float64 { return winRate(ctx, p, mc.Rollouts, random) })
	if err != nil {
		return 0, err
	}
	return m, ctx.Err()
}

// winRate plays rollouts from a position. It means nothing once ctx has ended.
func winRate(ctx context.Context, p game.Position, n int, random *rand.Rand) float64 {
	var tally game.Tally
	seed := random.Uint64()
	for first := 0; first < n && ctx.Err() == nil; first += jobSize {
		tally.Merge(rollouts(p, seed, first, min(jobSize, n-first)))
	}
	return tally.WinRate()
}
