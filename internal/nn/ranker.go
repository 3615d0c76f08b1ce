package nn

import (
	"math"
	"slices"

	"github.com/evallab/evallab/internal/nn/rows"
)

// Ranker finds the highest logits. It belongs to one goroutine at a time.
type Ranker struct {
	// span is a guess at how far below the highest logit the last one wanted lies. It changes only the speed.
	span    float32
	near    []rows.Entry
	order   []int32
	highest []float32
}

// Top returns the numbers of the n highest logits, or of all if there are fewer, and those logits.
// They fall, and equal ones keep their order. The next call overwrites both.
//
// It filters out most logits, and sorts the rest into buckets. That leaves the last step little
// to do, and a comparison sort's mispredicted branches would take several times as long.
func (r *Ranker) Top(logits []float32, n int) (order []int32, highest []float32) {
	const buckets = 64
	n = min(n, len(logits))
	near, span := r.filter(logits, n)
	var starts [buckets + 1]int32
	scale := (buckets - 1) / span
	bucketOf := func(e rows.Entry) uint { return buckets - 1 - min(buckets-1, uint(int(e.Value*scale))) }
	for _, e := range near {
		starts[bucketOf(e)+1]++
	}
	for i, sum := 0, int32(0); i < buckets; i++ {
		sum += starts[i]
		starts[i] = sum
	}

	r.order, r.highest = resized(r.order, len(near)), resized(r.highest, len(near))
	order, highest = r.order, r.highest
	for _, e := range near {
		at := &starts[bucketOf(e)]
		order[*at], highest[*at] = e.Index, logits[e.Index]
		*at++
	}
	for i := 1; i < len(highest); i++ {
		for at := i; at > 0 && highest[at-1] < highest[at]; at-- {
			order[at], order[at-1], highest[at], highest[at-1] = order[at-1], order[at], highest[at-1], highest[at]
		}
	}
	if n > 0 && n < len(logits) {
		r.span = highest[0] - highest[n-1]
	}
	return order[:n], highest[:n]
}

// filter returns at least the n highest logits, as their excess over a bound that lies a span below the highest.
func (r *Ranker) filter(logits []float32, n int) (near []rows.Entry, span float32) {
	top := rows.Highest(logits)
	for span = r.span + 0.5; span < math.MaxFloat32; span *= 1.5 {
		if r.near = rows.AppendAbove(r.near[:0], logits, top-span); len(r.near) >= n {
			return r.near, span
		}
	}
	// Some are not finite.
	r.span, r.near = 0, r.near[:0]
	for i := range logits {
		r.near = append(r.near, rows.Entry{Index: int32(i)})
	}
	return r.near, 1
}

func resized[T any](room []T, n int) []T { return slices.Grow(room[:0], n)[:n] }
