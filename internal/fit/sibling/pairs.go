package sibling

import (
	"context"

	"github.com/evallab/evallab/eval"
	"github.com/evallab/evallab/game"
	"github.com/evallab/evallab/internal/compute/parallel"
	"github.com/evallab/evallab/internal/fit/graph"
)

// resolution makes whole numbers of slopes, whose sum no split among workers can change.
const resolution = 1 << 20

// Pairs holds the leaves of some games, in a form that is quick to value again.
type Pairs struct {
	form   form
	counts []int
}

// form is a way to hold them.
type form interface {
	// add fills in one game, and returns its number of pairs.
	add(number int, record game.Record, leaves Leaves) (int, error)
	// prepare returns a reckoner for each worker.
	prepare(weights []float64, workers int) []reckoner
}

// reckoner finds losses and sums slopes for one worker.
type reckoner interface {
	reckon(number int, loss func(float64) (float64, float64)) float64
	addSlopes(slopes []int64)
}

// NewPairs makes room for a number of games.
func NewPairs(features eval.FeatureSet, games int) *Pairs {
	if provider, ok := features.(graph.Provider); ok {
		return &Pairs{newCircuits(provider, games), make([]int, games)}
	}
	return &Pairs{&differences{features: features, games: make([]differenceList, games)}, make([]int, games)}
}

// Add fills in a game. Different games may be added at once.
func (p *Pairs) Add(number int, record game.Record, leaves Leaves) (err error) {
	p.counts[number], err = p.form.add(number, record, leaves)
	return err
}

// Count returns the number of pairs.
func (p *Pairs) Count() (count int) {
	for _, n := range p.counts {
		count += n
	}
	return count
}

// loss returns the sum over the pairs, and sets the slope of each weight, in whole numbers.
func (p *Pairs) loss(ctx context.Context, l Loss, weights []float64, slopes []int64, workers int) (sum float64, err error) {
	reckoners := p.form.prepare(weights, min(parallel.Workers(workers), max(1, len(p.counts))))
	losses, function := make([]float64, len(p.counts)), l.function()
	err = parallel.For(ctx, workers, len(reckoners), func(ctx context.Context, worker int) error {
		for number := worker; number < len(losses) && ctx.Err() == nil; number += len(reckoners) {
			losses[number] = reckoners[worker].reckon(number, function)
		}
		return ctx.Err()
	})
	clear(slopes)
	for _, r := range reckoners {
		r.addSlopes(slopes)
	}
	for _, loss := range losses {
		sum += loss
	}
	return sum, err
}
