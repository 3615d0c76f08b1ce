package trunk

import (
	"unsafe"

	"github.com/evallab/evallab/eval/grid"
	"github.com/evallab/evallab/game"
	"github.com/evallab/evallab/internal/compute/kernel"
)

// FixedRow has a number for each channel, in units of 1/1024.
type FixedRow [Channels]int16

// CellScores is what the head gives a cell, in units of 1/1024.
type CellScores [Scores]int16

// Runner runs a trunk in integers. It belongs to one goroutine at a time.
type Runner struct {
	*compiled
	board
	// activations has a row for each place, and is all 0 between runs. filtered has one for each cell.
	activations, filtered []FixedRow
}

type compiled struct {
	embeddings []FixedRow
	blocks     []fixedBlock
	head       [Scores]FixedRow
}

// fixedBlock is laid out for the kernels, whose generator knows the order of pointwise's fields.
type fixedBlock struct {
	// depthwise is in units of 1/8192, so that a rounded product is in units of 1/256.
	depthwise [Taps]FixedRow
	pointwise pointwise
}

type pointwise struct {
	bias    FixedRow
	weights [Channels]FixedRow
	// paired has each two rows interleaved, as x86 unpacks and multiplies them.
	paired [Channels]FixedRow
}

// NewRunner keeps the weights, whose depthwise ones are within [MaxTap].
func NewRunner(describer grid.Describer, blocks int, weights []int16) *Runner {
	shape := Shape{describer.GridShape(), blocks}
	parts := Cut(shape, unsafe.Slice((*FixedRow)(weights), len(weights)/Channels))
	c := &compiled{embeddings: parts.Embeddings, blocks: make([]fixedBlock, blocks), head: *parts.Head}
	for i, from := range parts.Blocks {
		to := &c.blocks[i]
		to.pointwise = pointwise{bias: *from.Bias, weights: *from.Pointwise, paired: paired(from.Pointwise)}
		for tap, row := range from.Depthwise {
			for channel, w := range row {
				to.depthwise[tap][channel] = 8 * w
			}
		}
	}
	return (&Runner{compiled: c, board: board{describer: describer}}).Share()
}

func paired(rows *[Channels]FixedRow) (pairs [Channels]FixedRow) {
	for input, row := range rows {
		for output, w := range row {
			// Of each eight outputs, one row has the first four and the next has the rest.
			lane := output%4 + output/8*4
			pairs[input&^1+output/4%2][2*lane+input%2] = w
		}
	}
	return pairs
}

// Share returns a runner with the same weights, for another goroutine.
func (r *Runner) Share() *Runner {
	b := newBoard(r.describer)
	return &Runner{r.compiled, b, kernel.HugePages[FixedRow](b.size()), kernel.HugePages[FixedRow](len(b.placeOf))}
}

// Run returns the cells of a position, and sets their sum and the scores of each. The scores need
// room for the whole grid. The next run overwrites the cells.
func (r *Runner) Run(p game.Position, pooled *FixedRow, scores []CellScores) (cells []uint16) {
	r.read(p)
	k, filtered := activeKernels(), r.filtered[:len(r.Cells)]
	k.embedFixed(r.activations, r.places, r.embeddings, r.Cells, r.Planes[:len(r.embeddings)/Categories])
	for i := range r.blocks {
		across, down := r.steps(i)
		k.filterFixed(filtered, r.activations, r.places, &r.blocks[i].depthwise, across, down)
		k.mixFixed(r.activations, r.places, filtered, &r.blocks[i].pointwise)
	}
	k.scoreFixed(scores[:len(r.Cells)], r.activations, r.places, &r.head)
	k.drainFixed(pooled, r.activations, r.places)
	return r.Cells
}
