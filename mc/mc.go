// Package mc estimates positions by uniformly random rollouts: as labels to
// learn from, and in two players.
package mc

import (
	"context"
	"fmt"
	"math/rand/v2"
	"sync"

	"github.com/evallab/evallab/game"
	"github.com/evallab/evallab/internal/compute/parallel"
	"github.com/evallab/evallab/internal/compute/stream"
	"github.com/evallab/evallab/internal/search/greedy"
)

// Options says how to label positions.
type Options struct {
	// Rollouts is the number of games to play from each position.
	Rollouts int
	Seed     uint64
	// First is the number of the first position, for labelling a long list in
	// parts: a label depends only on its position, its number and the seed.
	First int
	// Workers is the number of goroutines, or 0 for one on each core. It never
	// changes a label.
	Workers int
}

// jobSize keeps a job to a few milliseconds, so that even a single position
// spreads over the workers and cancelling is prompt.
const jobSize = 2048

// Label plays rollouts from each position and tallies them for its mover.
func Label(ctx context.Context, positions []game.Position, o Options) ([]game.Tally, error) {
	if o.Rollouts < 1 {
		return nil, fmt.Errorf("rollouts must be at least 1, not %d", o.Rollouts)
	}
	var mutex sync.Mutex
	tallies := make([]game.Tally, len(positions))
	parts := (o.Rollouts-1)/jobSize + 1
	err := parallel.For(ctx, o.Workers, len(positions)*parts, func(_ context.Context, job int) error {
		i, first := job/parts, job%parts*jobSize
		seed := stream.Seed(o.Seed, "label", o.First+i)
		tally := rollouts(positions[i].Clone(), seed, first, min(jobSize, o.Rollouts-first))
		mutex.Lock()
		defer mutex.Unlock()
		tallies[i].Merge(tally)
		return nil
	})
	if err != nil {
		return nil, err
	}
	return tallies, nil
}

// rollouts is [game.Roller] for any position.
func rollouts(p game.Position, seed uint64, first, n int) (tally game.Tally) {
	if roller, ok := p.(game.Roller); ok {
		return roller.Rollouts(seed, first, n)
	}
	var moves []game.Move
	mover := p.Mover()
	for number := first; number < first+n; number++ {
		random, played := stream.ForRollout(seed, number), 0
		for moves = p.AppendMoves(moves[:0]); len(moves) > 0; moves = p.AppendMoves(moves[:0]) {
			p.Play(moves[random.Below(len(moves))])
			played++
		}
		outcome, _ := game.OutcomeFor(p, mover)
		tally.Add(outcome)
		for range played {
			p.Undo()
		}
	}
	return tally
}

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
