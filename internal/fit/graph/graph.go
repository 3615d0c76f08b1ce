// Package graph is a computation graph that values many similar positions, and
// backpropagates the gradient of those values.
//
// A position's value is a blend of three phases, each a sum of terms, and a term is a
// sum of weights. A graph is a list of nodes, each of which adds up some terms and
// earlier nodes, so that what positions have in common is added only once.
package graph

import (
	"slices"

	"github.com/evallab/evallab/game"
)

// Phases holds a number for each phase of the game.
type Phases[N float32 | int32 | int64] struct{ Opening, Middle, End N }

// Provider is a feature set that can build graphs.
type Provider interface {
	// Terms returns their number. Term 0 is always worth nothing.
	Terms() int
	// Spread sets each term from the weights.
	Spread(weights []float64, terms []Phases[float32])
	// Gather is the transpose of Spread: it adds to the gradient of each weight.
	Gather(terms []Phases[int64], gradients []int64)
	// NewRecorder returns a recorder for one goroutine.
	NewRecorder() Recorder
}

// Recorder turns the positions of a game into a graph.
type Recorder interface {
	// Root names the position that the next leaves lie a few moves from.
	Root(p game.Position)
	// Leaf adds an output: the position's value for its mover, times a sign.
	Leaf(p game.Position, sign float32)
	// Finish returns the graph, and starts another.
	Finish() *Graph
}

// Input is a term or a node, counted after the terms. A negative one is subtracted.
type Input int32

// A step is an input's size, and then a bit for its sign and one for the end of a node.
type step uint32

// Graph never changes once it is built.
type Graph struct {
	terms, nodes int
	steps        []step
	outputs      []output
}

type output struct {
	node  Input
	blend Phases[float32]
}

// Builder builds graphs, one after another.
type Builder struct{ graph Graph }

// NewBuilder returns a builder over a number of terms.
func NewBuilder(terms int) *Builder { return &Builder{Graph{terms: terms}} }

// Add adds an input to the node being built.
func (b *Builder) Add(in Input) {
	if negative := in >> 31; in != 0 {
		b.graph.steps = append(b.graph.steps, step(in^negative-negative)<<2|step(negative&2))
	}
}

// Close ends the node and returns it.
func (b *Builder) Close() Input {
	g := &b.graph
	if len(g.steps) == 0 || g.steps[len(g.steps)-1]&1 == 1 {
		return 0
	}
	g.steps[len(g.steps)-1] |= 1
	g.nodes++
	return Input(g.terms + g.nodes - 1)
}

// Output makes a node the next output.
func (b *Builder) Output(node Input, blend Phases[float32]) {
	b.graph.outputs = append(b.graph.outputs, output{node, blend})
}

// Finish returns a graph that takes no more memory than it needs.
func (b *Builder) Finish() *Graph {
	g := b.graph
	b.graph = Graph{terms: g.terms, steps: g.steps[:0], outputs: g.outputs[:0]}
	g.steps, g.outputs = append([]step(nil), g.steps...), append([]output(nil), g.outputs...)
	return &g
}

// Size returns the room that its values need: the terms and then the nodes.
func (g *Graph) Size() int { return g.terms + g.nodes + 1 }

// Forward appends the outputs. Values starts with the terms, and the rest is overwritten.
// Nodes are short, so the loop uses arithmetic in place of branches, which would be mispredicted.
func (g *Graph) Forward(values []Phases[float32], outputs []float64) []float64 {
	signs, keeps := [4]float32{1, 1, -1, -1}, [4]float32{1, 0, 1, 0}
	var sum Phases[float32]
	node := g.terms
	for _, s := range g.steps {
		in, sign, keep := &values[s>>2], signs[s&3], keeps[s&3]
		sum = Phases[float32]{sum.Opening + float32(sign*in.Opening), sum.Middle + float32(sign*in.Middle), sum.End + float32(sign*in.End)}
		values[node] = sum
		sum = Phases[float32]{sum.Opening * keep, sum.Middle * keep, sum.End * keep}
		node += int(s & 1)
	}
	for _, o := range g.outputs {
		v := &values[o.node]
		outputs = append(outputs, float64(float32(v.Opening*o.blend.Opening)+float32(v.Middle*o.blend.Middle)+float32(v.End*o.blend.End)))
	}
	return outputs
}

// Backward adds to the gradient of each term, given that of each output. Gradients are
// integers, so that their sums are the same in any order. The nodes' are overwritten.
func (g *Graph) Backward(outputs []float64, gradients []Phases[int64]) {
	clear(gradients[g.terms:g.Size()])
	for i, o := range g.outputs {
		s, gradient := &gradients[o.node], outputs[i]
		s.Opening += int64(gradient * float64(o.blend.Opening))
		s.Middle += int64(gradient * float64(o.blend.Middle))
		s.End += int64(gradient * float64(o.blend.End))
	}
	node := g.terms + g.nodes
	for _, s := range slices.Backward(g.steps) {
		node -= int(s & 1)
		from, to, sign := &gradients[node], &gradients[s>>2], 1-int64(s&2)
		to.Opening += sign * from.Opening
		to.Middle += sign * from.Middle
		to.End += sign * from.End
	}
}
