package sibling

import (
	"sync"

	"github.com/evallab/evallab/game"
	"github.com/evallab/evallab/internal/compute/kernel"
	"github.com/evallab/evallab/internal/fit/graph"
)

// graphs holds each game as a computation graph whose outputs are its leaves.
type graphs struct {
	provider    graph.Provider
	games       []gameGraph
	recorders   sync.Pool
	lossWorkers []*graphWorker
}

type gameGraph struct {
	graph *graph.Graph
	// leafCounts holds the number of leaves of each position.
	leafCounts []int32
}

func newGraphs(provider graph.Provider, games int) *graphs {
	return &graphs{provider: provider, games: make([]gameGraph, games)}
}

func (c *graphs) add(number int, record game.Record, leaves Leaves) (count int, err error) {
	recorder, pooled := c.recorders.Get().(graph.Recorder)
	if !pooled {
		recorder = c.provider.NewRecorder()
	}
	defer c.recorders.Put(recorder)
	g := &c.games[number]
	err = leaves.visit(record, func(p game.Position) {
		recorder.Root(p)
		g.leafCounts = append(g.leafCounts, 0)
		count-- // the played move's leaf makes no pair
	}, func(p game.Position, sign float32) {
		recorder.Leaf(p, sign)
		g.leafCounts[len(g.leafCounts)-1]++
		count++
	})
	g.graph = recorder.Finish()
	return count, err
}

func (c *graphs) prepare(weights []float64, workers int) (all []lossWorker) {
	size, terms := 0, c.provider.Terms()
	for _, g := range c.games {
		size = max(size, g.graph.Size())
	}
	for len(c.lossWorkers) < workers {
		c.lossWorkers = append(c.lossWorkers, &graphWorker{graphs: c, values: kernel.HugePages[graph.Phases[float32]](size), gradients: kernel.HugePages[graph.Phases[int64]](size)})
	}
	c.provider.Spread(weights, c.lossWorkers[0].values)
	for _, r := range c.lossWorkers[:workers] {
		copy(r.values[:terms], c.lossWorkers[0].values)
		clear(r.gradients[:terms])
		all = append(all, r)
	}
	return all
}

type graphWorker struct {
	*graphs
	values    []graph.Phases[float32]
	gradients []graph.Phases[int64]
	// leaves holds their values, and then their gradients.
	leaves []float64
}

func (r *graphWorker) lossAndGradient(number int, function func(float64) (float64, float64)) (sum float64) {
	g := r.games[number]
	r.leaves = g.graph.Forward(r.values, r.leaves[:0])
	rest := r.leaves
	for _, size := range g.leafCounts {
		playedGradient := 0.0
		for i := int32(1); i < size; i++ {
			loss, gradient := function(rest[0] - rest[i])
			sum, playedGradient, rest[i] = sum+loss, playedGradient+gradient, -gradient*resolution
		}
		rest[0] = playedGradient * resolution
		rest = rest[size:]
	}
	g.graph.Backward(r.leaves, r.gradients)
	return sum
}

func (r *graphWorker) addGradients(gradients []int64) { r.provider.Gather(r.gradients, gradients) }
