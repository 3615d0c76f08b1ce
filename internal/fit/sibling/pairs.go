package sibling

import (
	"context"

	"github.com/evallab/evallab/eval"
	"github.com/evallab/evallab/game"
	"github.com/evallab/evallab/internal/compute/parallel"
	"github.com/evallab/evallab/internal/fit/graph"
)

// resolution scales gradients to integers, whose sum does not depend on the number of workers.
const resolution = 1 << 20

// Pairs holds the leaves of some games, in a form that is quick to value again.
type Pairs struct {
	representation representation
	counts         []int
}

// representation is a way to hold pairs: as graphs, or as differences of features.
type representation interface {
	// add fills in one game, and returns its number of pairs.
	add(number int, record game.Record, leaves Leaves) (int, error)
	// prepare returns a lossWorker for each worker.
	prepare(weights []float64, workers int) []lossWorker
}

// lossWorker finds losses and sums gradients for one worker.
type lossWorker interface {
	lossAndGradient(number int, loss func(float64) (float64, float64)) float64
	addGradients(gradients []int64)
}

// NewPairs makes room for a number of games.
func NewPairs(features eval.FeatureSet, games int) *Pairs {
	if provider, ok := features.(graph.Provider); ok {
		return &Pairs{newGraphs(provider, games), make([]int, games)}
	}
	return &Pairs{&differences{features: features, games: make([]differenceList, games)}, make([]int, games)}
}

// Add fills in a game. Different games may be added at once.
func (p *Pairs) Add(number int, record game.Record, leaves Leaves) (err error) {
	p.counts[number], err = p.representation.add(number, record, leaves)
	return err
}

// Count returns the number of pairs.
func (p *Pairs) Count() (count int) {
	for _, n := range p.counts {
		count += n
	}
	return count
}

// loss returns the sum over the pairs, and sets the gradient of each weight, in whole numbers.
func (p *Pairs) loss(ctx context.Context, l Loss, weights []float64, gradients []int64, workers int) (sum float64, err error) {
	lossWorkers := p.representation.prepare(weights, min(parallel.Workers(workers), max(1, len(p.counts))))
	losses, function := make([]float64, len(p.counts)), l.function()
	err = parallel.For(ctx, workers, len(lossWorkers), func(ctx context.Context, worker int) error {
		for number := worker; number < len(losses) && ctx.Err() == nil; number += len(lossWorkers) {
			losses[number] = lossWorkers[worker].lossAndGradient(number, function)
		}
		return ctx.Err()
	})
	clear(gradients)
	for _, r := range lossWorkers {
		r.addGradients(gradients)
	}
	for _, loss := range losses {
		sum += loss
	}
	return sum, err
}
