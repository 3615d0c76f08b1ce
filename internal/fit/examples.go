package fit

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/evallab/evallab/eval"
	"github.com/evallab/evallab/internal/compute/parallel"
	"github.com/evallab/evallab/internal/fit/dataset"
)

// example is a labelled position, as a perceptron reads it.
type example struct {
	features []eval.Feature
	stage    int
	label    float64
}

// A perceptron's pass is several sweeps over the games, each taking every few
// positions, since neighbours in a game are too alike to learn from at once.
// Features are computed for a chunk of games at a time, which bounds the memory.
const (
	sweeps        = 8
	gamesPerChunk = 4096
	jobsPerChunk  = 16
)

// examples streams the labelled positions of one part of the games.
type examples struct {
	Problem
	team  *parallel.Team
	games []dataset.Game
	jobs  [jobsPerChunk]struct {
		features []eval.Feature
		examples []example
		err      error
	}
	chunk []example
}

func newExamples(p Problem, part dataset.Part, team *parallel.Team) *examples {
	return &examples{Problem: p, team: team, games: slices.DeleteFunc(slices.Clone(p.Games), func(g dataset.Game) bool { return g.Part != part })}
}

// pass gives use every position once, in chunks that are valid until it returns.
// Unless random is nil, they are shuffled.
func (e *examples) pass(ctx context.Context, random *rand.Rand, use func([]example)) error {
	order, every := make([]int, len(e.games)), sweeps
	for i := range order {
		order[i] = i
	}
	gamesAtOnce := gamesPerChunk
	if random == nil {
		every, gamesAtOnce = 1, gamesPerChunk/sweeps
	}
	for sweep := range every {
		shuffle(random, order)
		for numbers := range slices.Chunk(order, gamesAtOnce) {
			if err := e.load(ctx, numbers, sweep, every); err != nil {
				return err
			}
			shuffle(random, e.chunk)
			use(e.chunk)
		}
	}
	return nil
}

func shuffle[T any](random *rand.Rand, items []T) {
	if random != nil {
		random.Shuffle(len(items), func(i, j int) { items[i], items[j] = items[j], items[i] })
	}
}

func (e *examples) load(ctx context.Context, numbers []int, sweep, every int) error {
	size := eval.StageSize(e.Features)
	e.team.For(jobsPerChunk, func(j int) {
		features, found := e.jobs[j].features[:0], e.jobs[j].examples[:0]
		for _, number := range numbers[j*len(numbers)/jobsPerChunk : (j+1)*len(numbers)/jobsPerChunk] {
			g := &e.games[number]
			for i, p := range g.Positions() {
				label := g.Of(e.Loss.Target()).At(i)
				if (number+i)%every != sweep || math.IsNaN(label) {
					continue
				}
				before, stage := len(features), e.Features.Stage(p)
				features = e.Features.AppendFeatures(features, p)
				if e.jobs[j].err = checkStageBlock(features[before:], stage*size, size); e.jobs[j].err != nil {
					return
				}
				found = append(found, example{features[before:], stage, label})
			}
		}
		e.jobs[j].features, e.jobs[j].examples = features, found
	})
	e.chunk = e.chunk[:0]
	for j := range e.jobs {
		if e.jobs[j].err != nil {
			return e.jobs[j].err
		}
		e.chunk = append(e.chunk, e.jobs[j].examples...)
	}
	return ctx.Err()
}
