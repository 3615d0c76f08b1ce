package trunk

import (
	"math/rand/v2"
	"slices"
	"unsafe"

	"github.com/evallab/evallab/eval/grid"
	"github.com/evallab/evallab/game"
	"github.com/evallab/evallab/internal/compute/kernel"
	"github.com/evallab/evallab/internal/compute/strictmath"
	"github.com/evallab/evallab/internal/nn/rows"
)

// Row has a number for each channel.
type Row [Channels]float32

func asRows(numbers []float32) []Row { return unsafe.Slice((*Row)(numbers), len(numbers)/Channels) }

func flat(of []Row) []float32 {
	return unsafe.Slice((*float32)(unsafe.Pointer(unsafe.SliceData(of))), len(of)*Channels)
}

// RandomWeights returns those that a trunk starts with. Its head is 0.
func (s Shape) RandomWeights(random *rand.Rand) []float32 {
	weights := make([]float32, s.Rows()*Channels)
	fill := func(part []Row, mean, deviation float64) {
		for i := range flat(part) {
			flat(part)[i] = float32(mean + float64(deviation*strictmath.NormFloat64(random)))
		}
	}
	parts := Cut(s, asRows(weights))
	fill(parts.Embeddings, 0.02, 0.1)
	for _, b := range parts.Blocks {
		fill(b.Depthwise[:], 0, 0.25)
		fill(b.Pointwise[:], 0, 0.125)
	}
	return weights
}

// Clamp brings the depthwise weights within [MaxTap].
func (s Shape) Clamp(weights []float32) {
	for _, b := range Cut(s, asRows(weights)).Blocks {
		taps := flat(b.Depthwise[:])
		for i, w := range taps {
			taps[i] = max(-MaxTap, min(MaxTap, w))
		}
	}
}

// Pass is the forward and backward pass of one position after another. It belongs to one goroutine at a time.
type Pass struct {
	board
	shape Shape
	// Pooled and Scores, which has an entry for each of Cells, are what Forward gives.
	// Backward takes the gradients of the loss in their place.
	Pooled Row
	Scores [][Scores]float32

	weights, gradients Parts[Row]
	transposed         [][Channels]Row

	// These have a row for each cell: the input of each block and then the last one's
	// output, and what each block's filter gave.
	activations, filtered [][]Row
	deltas, spare         []Row
	edges, corners        []Row
	zeros, ones           []Row
	// spread has a row for each place, which is 0 unless the position has a cell there.
	spread []Row
	each   []rows.Entry
	dots   []float32
}

// NewPass returns one that needs [Pass.Begin].
func NewPass(describer grid.Describer, blocks int) *Pass {
	p := &Pass{board: newBoard(describer), shape: Shape{describer.GridShape(), blocks}, transposed: make([][Channels]Row, blocks)}
	cells := len(p.placeOf)
	room := func() []Row { return kernel.HugePages[Row](cells) }
	p.activations = append(p.activations, room())
	for range blocks {
		p.activations, p.filtered = append(p.activations, room()), append(p.filtered, room())
	}
	p.deltas, p.spare, p.edges, p.corners, p.zeros = room(), room(), room(), room(), room()
	p.ones, p.spread = asRows(slices.Repeat([]float32{1}, cells*Channels)), kernel.HugePages[Row](p.size())
	p.Scores, p.dots = make([][Scores]float32, cells), make([]float32, cells)
	for i := range cells {
		p.each = append(p.each, rows.Entry{Index: int32(i)})
	}
	return p
}

// Begin takes the weights as they are now, and where to add their gradients.
func (p *Pass) Begin(weights, gradients []float32) {
	p.weights, p.gradients = Cut(p.shape, asRows(weights)), Cut(p.shape, asRows(gradients))
	for i, b := range p.weights.Blocks {
		for input, row := range b.Pointwise {
			for output, w := range row {
				p.transposed[i][output][input] = w
			}
		}
	}
}

// Forward sets Cells, Pooled and Scores.
func (p *Pass) Forward(at game.Position) {
	for _, place := range p.places {
		p.spread[place] = Row{}
	}
	p.read(at)
	k, n := activeKernels(), len(p.Cells)
	x := p.activations[0][:n]
	k.embed(x, p.weights.Embeddings, p.Cells, p.Planes[:p.shape.Planes])
	k.activate(x, p.zeros, &p.zeros[0])
	for i, b := range p.weights.Blocks {
		filtered, next := p.filtered[i][:n], p.activations[i+1][:n]
		p.filter(filtered, x, i)
		clear(next)
		k.multiply(next, flat(filtered), Channels, 1, b.Pointwise[:])
		k.activate(next, x, b.Bias)
		x = next
	}

	p.Pooled, p.Scores = Row{}, p.Scores[:n]
	k.addProducts(&p.Pooled, x, p.ones)
	for channel := range p.Pooled {
		p.Pooled[channel] *= poolScale
	}
	for score := 0; score < Scores && n > 0; score++ {
		rows.Dot(p.dots, p.weights.Head[score][:], flat(x), p.each[:n])
		for i := range p.Scores {
			p.Scores[i][score] = p.dots[i]
		}
	}
}

// filter applies a block's depthwise filter, and leaves the sums over each cell's neighbours in edges and corners.
func (p *Pass) filter(out, in []Row, block int) {
	for i, place := range p.places {
		p.spread[place] = in[i]
	}
	across, down := p.steps(block)
	activeKernels().filter(out, p.edges, p.corners, p.spread, p.places, p.weights.Blocks[block].Depthwise, across, down)
}

// Backward adds to the gradients. It may follow each Forward once.
func (p *Pass) Backward() {
	k, n := activeKernels(), len(p.Cells)
	if n == 0 {
		return
	}
	deltas, spare, scores := p.deltas[:n], p.spare[:n], unsafe.Slice(&p.Scores[0][0], n*Scores)
	k.multiply(p.gradients.Head[:], scores, 1, Scores, p.activations[p.shape.Blocks][:n])
	for channel := range p.Pooled {
		p.Pooled[channel] *= poolScale
	}
	for i := range deltas {
		deltas[i] = p.Pooled
	}
	k.multiply(deltas, scores, Scores, 1, p.weights.Head[:])

	for i, g := range slices.Backward(p.gradients.Blocks) {
		k.mask(deltas, p.activations[i+1])
		k.addProducts(g.Bias, deltas, p.ones)
		k.multiply(g.Pointwise[:], flat(p.filtered[i]), 1, Channels, deltas)
		clear(spare)
		k.multiply(spare, flat(deltas), Channels, 1, p.transposed[i][:])

		// A symmetric filter is its own transpose.
		throughFilter := p.filtered[i][:n]
		p.filter(throughFilter, spare, i)
		for tap, sums := range [Taps][]Row{spare, p.edges, p.corners} {
			k.addProducts(&g.Depthwise[tap], p.activations[i][:n], sums)
		}
		k.add(deltas, throughFilter)
	}
	k.mask(deltas, p.activations[0])
	k.scatter(deltas, p.gradients.Embeddings, p.Cells, p.Planes[:p.shape.Planes])
}
