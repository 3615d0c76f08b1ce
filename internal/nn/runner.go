package nn

import (
	"math"

	"github.com/evallab/evallab/eval/policy"
	"github.com/evallab/evallab/game"
	"github.com/evallab/evallab/internal/compute/kernel"
	"github.com/evallab/evallab/internal/nn/rows"
)

// Runner runs a quantised network's forward pass. It belongs to one goroutine at a time.
type Runner struct {
	Layout
	describer policy.Describer
	weights   []int16

	// recent caches values by hash, and firstSums the first layer's accumulators. A search
	// asks for a position's policy some time after its values, and meets many positions twice.
	recent    [recentSlots]cacheEntry
	firstSums []int16

	sums        []int16
	active      []rows.Entry
	description PolicyHead
}

const recentSlots = 1 << 10

type cacheEntry struct {
	hash uint64
	// plies is one more than the position's, so that a slot not in use has none.
	plies  int32
	values [StonesOutput + 1]int16
}

// Reader gives the first layer's input for a position.
type Reader interface {
	Read(p game.Position) []rows.Entry
}

// NewRunner copies weights that [Quantise] gave.
func NewRunner(shape Shape, weights []float64) *Runner {
	r := &Runner{Layout: shape.Layout(), describer: shape.Policy, weights: kernel.HugePages[int16](len(weights))}
	for i, w := range weights {
		r.weights[i] = int16(math.Round(w / WeightUnit))
	}
	return r.Share()
}

// Share returns a runner with the same weights, for another goroutine.
func (r *Runner) Share() *Runner {
	return &Runner{
		Layout: r.Layout, describer: r.describer, weights: r.weights,
		firstSums: make([]int16, recentSlots*r.Layers[0].Width), sums: make([]int16, max(MaxUnits, r.Policy.Width)),
	}
}

func (r *Runner) apply(sums []int16, l Layer, input []rows.Entry) []int16 {
	sums = sums[:l.Width]
	clear(sums)
	rows.AddFixed(sums, Of(l, r.weights), input)
	return sums
}

// run returns a position's values and the sums of its first layer.
func (r *Runner) run(p game.Position, reader Reader) (*cacheEntry, []int16) {
	hash, plies, width := p.Hash(), int32(p.Ply()+1), r.Layers[0].Width
	v, first := &r.recent[hash%recentSlots], r.firstSums[int(hash%recentSlots)*width:][:width]
	if v.hash != hash || v.plies != plies {
		sums := r.apply(first, r.Layers[0], reader.Read(p))
		for _, l := range r.Layers[1:] {
			r.active = Rectify(r.active, sums, WeightUnit)
			sums = r.apply(r.sums, l, r.active)
		}
		*v = cacheEntry{hash, plies, [len(v.values)]int16(sums)}
	}
	return v, first
}

// Values returns the logit of the win rate, and the stone difference.
func (r *Runner) Values(p game.Position, reader Reader) (logit, stones float64) {
	v, _ := r.run(p, reader)
	return WeightUnit * float64(v.values[WinOutput]), StoneScale * WeightUnit * float64(v.values[StonesOutput])
}

// AppendLogits appends the policy's logit for each of some moves.
func (r *Runner) AppendLogits(logits []float32, p game.Position, reader Reader, moves []game.Move) []float32 {
	_, first := r.run(p, reader)
	r.active = Rectify(r.active, first, WeightUnit)
	r.description.Read(r.describer, p, moves)
	return AppendLogits(logits, &r.description, r.apply(r.sums, r.Policy, r.active), Of(r.Patterns, r.weights), WeightUnit)
}
