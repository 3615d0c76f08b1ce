package sibling

import (
	"context"
	"math"

	"github.com/evallab/evallab/eval"
	"github.com/evallab/evallab/game"
	"github.com/evallab/evallab/internal/compute/parallel"
	"github.com/evallab/evallab/internal/compute/strictmath"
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

// Pass returns the part of an update whose time depends on the pairs and not on the number of weights, for timing.
func (p *Pairs) Pass(l Loss, weights []float64) func() {
	worker, function := p.representation.prepare(weights, 1)[0], l.function()
	return func() {
		for number := range p.counts {
			worker.lossAndGradient(number, function)
		}
	}
}

// Loss is what a pair costs, by its margin: the lead of the played move's leaf.
type Loss string

// The losses.
const (
	Logistic    Loss = "logistic"
	Hinge       Loss = "hinge"
	Exponential Loss = "exponential"
	Sigmoid     Loss = "sigmoid"
)

// Losses lists them.
func Losses() []Loss { return []Loss{Logistic, Hinge, Exponential, Sigmoid} }

// steepest is the margin below which the exponential goes on as a straight line, so
// that sums of gradients cannot overflow.
const steepest = -8

// At returns the loss at a margin.
func (l Loss) At(margin float64) float64 {
	loss, _ := l.function()(margin)
	return loss
}

// function returns the loss, as a function that gives its value and gradient.
func (l Loss) function() func(margin float64) (loss, gradient float64) {
	switch l {
	case Hinge:
		return func(margin float64) (float64, float64) {
			if margin >= 1 {
				return 0, 0
			}
			return 1 - margin, -1
		}
	case Exponential:
		return func(margin float64) (float64, float64) {
			e := strictmath.Exp(-max(margin, steepest))
			return e * (1 + max(0, steepest-margin)), -e
		}
	case Sigmoid:
		return func(margin float64) (float64, float64) {
			s := 1 / (1 + strictmath.Exp(margin))
			return s, -s * (1 - s)
		}
	default:
		return func(margin float64) (float64, float64) {
			e := strictmath.Exp(-math.Abs(margin))
			if margin < 0 {
				return strictmath.Log(1+e) - margin, -1 / (1 + e)
			}
			return strictmath.Log(1 + e), -e / (1 + e)
		}
	}
}
