package nn

import (
	"slices"

	"github.com/evallab/evallab/internal/nn/rows"
)

// Ranker finds the highest logits. It belongs to one goroutine at a time.
type Ranker struct {
	buckets []uint8
	near    []int32
	order   []int32
	highest []float32
}

// Top returns the numbers of the n highest logits, or of all if there are fewer, and those logits.
// They fall, and equal ones keep their order. The next call overwrites both.
//
// It is a bucket sort by the distance from the highest. That leaves the last step little to
// do, and a comparison sort's mispredicted branches would take several times as long.
func (r *Ranker) Top(logits []float32, n int) (order []int32, highest []float32) {
	const buckets, perLogit = 128, 12
	n = min(n, len(logits))
	r.buckets, r.near = resized(r.buckets, len(logits)), resized(r.near, len(logits)+1)
	var starts [2 * buckets]int32
	top, bucketOf := rows.Highest(logits), r.buckets
	for i, logit := range logits {
		// The last buckets take turns, so that an increment need not wait for the one before.
		bucket := uint8(min(uint64(int64(float32((top-logit)*perLogit))), uint64(buckets+i%4)))
		bucketOf[i] = bucket
		starts[bucket]++
	}
	used, taken := 0, int32(0)
	for ; int(taken) < n || used > buckets && used < buckets+4; used++ {
		starts[used], taken = taken, taken+starts[used]
	}

	near, count := r.near, 0
	for i, bucket := range bucketOf {
		near[count] = int32(i)
		count += int(uint(int(bucket)-used) >> 63)
	}
	r.order, r.highest = resized(r.order, count), resized(r.highest, count)
	order, highest = r.order, r.highest
	for _, i := range near[:count] {
		at := &starts[min(buckets, bucketOf[i])]
		order[*at], highest[*at] = i, logits[i]
		*at++
	}
	for i, logit := range highest {
		at, number := i, order[i]
		for ; at > 0 && highest[at-1] < logit; at-- {
			order[at], highest[at] = order[at-1], highest[at-1]
		}
		order[at], highest[at] = number, logit
	}
	return order[:n], highest[:n]
}

func resized[T any](room []T, n int) []T { return slices.Grow(room[:0], n)[:n] }
