package nn

import (
	"math"

	"github.com/evallab/evallab/eval/policy"
	"github.com/evallab/evallab/game"
	"github.com/evallab/evallab/internal/compute/kernel"
	"github.com/evallab/evallab/internal/nn/rows"
	"github.com/evallab/evallab/internal/nn/trunk"
)

// Runner runs a quantised network's forward pass. It belongs to one goroutine at a time.
type Runner struct {
	Layout
	describer policy.Describer
	weights   []int16
	// trunk is nil unless the network is spatial.
	trunk *trunk.Runner
	cache *cache

	pooled      trunk.FixedRow
	sums        []int16
	active      []rows.Entry
	description PolicyHead
}

// Reader gives the first layer's input for a position's features.
type Reader interface {
	Read(p game.Position) []rows.Entry
}

// NewRunner copies weights that [Quantise] gave.
func NewRunner(shape Shape, weights []float64) *Runner {
	r := &Runner{Layout: shape.Layout(), describer: shape.Policy, cache: new(cache), weights: kernel.HugePages[int16](len(weights))}
	for i, w := range weights {
		r.weights[i] = int16(math.Round(w / WeightUnit))
	}
	if shape.Blocks > 0 {
		r.trunk = trunk.NewRunner(shape.Grid, shape.Blocks, Of(r.Trunk, r.weights))
		r.cache.maxCells = shape.Trunk().Width * shape.Trunk().Height
	}
	return r.Share()
}

// Share returns a runner with the same weights, for another goroutine.
func (r *Runner) Share() *Runner {
	shared := r.ShareCache()
	shared.cache = &cache{units: r.Layers[0].Width, maxCells: r.cache.maxCells}
	shared.Reserve(0)
	return shared
}

// ShareCache is Share for a runner that also has the same cache.
func (r *Runner) ShareCache() *Runner {
	shared := &Runner{Layout: r.Layout, describer: r.describer, weights: r.weights, cache: r.cache, sums: make([]int16, max(MaxUnits, r.Policy.Width))}
	if r.trunk != nil {
		shared.trunk = r.trunk.Share()
	}
	return shared
}

// Reserve lets the cache grow for a search of some positions. No runner that has it may be at work.
func (r *Runner) Reserve(positions int) { r.cache.reserve(positions) }

func (r *Runner) apply(sums []int16, l Layer, input []rows.Entry) []int16 {
	sums = sums[:l.Width]
	clear(sums)
	rows.AddFixed(sums, Of(l, r.weights), input)
	return sums
}

// run returns the slot of the cache that holds a position's forward pass, and its entry, which is locked.
func (r *Runner) run(p game.Position, reader Reader) (slot int, entry *cacheEntry) {
	hash, plies := p.Hash(), int32(p.Ply()+1)
	slot = r.cache.slotOf(hash)
	entry = &r.cache.entries[slot]
	if entry.Lock(); entry.hash == hash && entry.plies == plies {
		return slot, entry
	}
	sums := r.apply(r.cache.sumsAt(slot), r.Layers[0], reader.Read(p))
	if r.trunk != nil {
		cells, scores := r.cache.cellsAt(slot)
		entry.cells = int32(copy(cells, r.trunk.Run(p, &r.pooled, scores)))
		r.active = AppendPooled(r.active[:0], &r.Layout, (*[trunk.Channels]int16)(&r.pooled), WeightUnit)
		rows.AddFixed(sums, Of(r.Layers[0], r.weights), r.active)
	}
	for _, l := range r.Layers[1:] {
		r.active = Rectify(r.active, sums)
		sums = r.apply(r.sums, l, r.active)
	}
	entry.hash, entry.plies, entry.values = hash, plies, [len(entry.values)]int16(sums)
	return slot, entry
}

// Values returns the logit of the win rate, and the stone difference.
func (r *Runner) Values(p game.Position, reader Reader) (logit, stones float64) {
	_, entry := r.run(p, reader)
	defer entry.Unlock()
	return WeightUnit * float64(entry.values[WinOutput]), StoneScale * WeightUnit * float64(entry.values[StonesOutput])
}

// AppendLogits appends the policy's logit for each of some moves.
func (r *Runner) AppendLogits(logits []float32, p game.Position, reader Reader, moves []game.Move) []float32 {
	head := &r.description
	head.Read(r.describer, p, moves)
	slot, entry := r.run(p, reader)
	r.active = Rectify(r.active, r.cache.sumsAt(slot))
	cells, scores := r.cache.cellsAt(slot)
	head.Cells = resized(head.Cells, int(entry.cells))
	for i := range head.Cells {
		to, from := &head.Cells[i], &scores[i]
		to.ID, to.Scores[0], to.Scores[1], to.Scores[2] = cells[i], float32(from[0]), float32(from[1]), float32(from[2])
	}
	entry.Unlock()
	scorePlaces[int32](head, r.apply(r.sums, r.Policy, r.active), Of(r.Patterns, r.weights))
	return head.appendLogits(logits, WeightUnit)
}
