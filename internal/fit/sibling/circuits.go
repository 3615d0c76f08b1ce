package sibling

import (
	"sync"

	"github.com/evallab/evallab/game"
	"github.com/evallab/evallab/internal/compute/kernel"
	"github.com/evallab/evallab/internal/fit/graph"
)

// circuits holds each game as a circuit whose outputs are its leaves.
type circuits struct {
	provider  graph.Provider
	games     []wiredGame
	wirings   sync.Pool
	reckoners []*circuitReckoner
}

type wiredGame struct {
	circuit *graph.Graph
	// families holds the number of leaves of each position.
	families []int32
}

func newCircuits(provider graph.Provider, games int) *circuits {
	return &circuits{provider: provider, games: make([]wiredGame, games)}
}

func (c *circuits) add(number int, record game.Record, leaves Leaves) (count int, err error) {
	wiring, pooled := c.wirings.Get().(graph.Wiring)
	if !pooled {
		wiring = c.provider.NewWiring()
	}
	defer c.wirings.Put(wiring)
	g := &c.games[number]
	err = leaves.visit(record, func(p game.Position) {
		wiring.Root(p)
		g.families, count = append(g.families, 0), count-1
	}, func(p game.Position, sign float32) {
		wiring.Leaf(p, sign)
		g.families[len(g.families)-1]++
		count++
	})
	g.circuit = wiring.Finish()
	return count, err
}

func (c *circuits) prepare(weights []float64, workers int) (all []reckoner) {
	size, terms := 0, c.provider.Terms()
	for _, g := range c.games {
		size = max(size, g.circuit.Size())
	}
	for len(c.reckoners) < workers {
		c.reckoners = append(c.reckoners, &circuitReckoner{circuits: c, values: kernel.HugePages[graph.Phases[float32]](size), slopes: kernel.HugePages[graph.Phases[int64]](size)})
	}
	c.provider.Spread(weights, c.reckoners[0].values)
	for _, r := range c.reckoners[:workers] {
		copy(r.values[:terms], c.reckoners[0].values)
		clear(r.slopes[:terms])
		all = append(all, r)
	}
	return all
}

type circuitReckoner struct {
	*circuits
	values []graph.Phases[float32]
	slopes []graph.Phases[int64]
	// leaves holds their values, and then their slopes.
	leaves []float64
}

func (r *circuitReckoner) reckon(number int, function func(float64) (float64, float64)) (sum float64) {
	g := r.games[number]
	r.leaves = g.circuit.Forward(r.values, r.leaves[:0])
	rest := r.leaves
	for _, size := range g.families {
		playedSlope := 0.0
		for i := int32(1); i < size; i++ {
			loss, slope := function(rest[0] - rest[i])
			sum, playedSlope, rest[i] = sum+loss, playedSlope+slope, -slope*resolution
		}
		rest[0] = playedSlope * resolution
		rest = rest[size:]
	}
	g.circuit.Backward(r.leaves, r.slopes)
	return sum
}

func (r *circuitReckoner) addSlopes(slopes []int64) { r.provider.Gather(r.slopes, slopes) }
