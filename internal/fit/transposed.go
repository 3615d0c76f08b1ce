package fit

import (
	"slices"

	"github.com/evallab/evallab/eval"
)

// transposed is a batch of sparse vectors, turned so that each index lists the vectors
// that have it. A gradient then has one sum for each row of weights, in a fixed order.
type transposed struct {
	// Index i is used by uses[ends[i-1]:ends[i]].
	ends []int32
	uses []eval.Feature
}

func newTransposed(indices int) transposed {
	return transposed{ends: make([]int32, indices)}
}

// fill is a counting sort of n vectors, whose indices each count from its own first.
func (t *transposed) fill(n int, vector func(i int) (entries []eval.Feature, first int32)) {
	ends, total := t.ends, int32(0)
	clear(ends)
	for i := range n {
		entries, first := vector(i)
		for _, e := range entries {
			ends[e.Index-first]++
		}
	}
	for index, count := range ends {
		ends[index], total = total, total+count
	}
	uses := slices.Grow(t.uses[:0], int(total))[:total]
	for i := range n {
		entries, first := vector(i)
		for _, e := range entries {
			end := &ends[e.Index-first]
			uses[*end] = eval.Feature{Index: int32(i), Value: e.Value}
			*end++
		}
	}
	t.uses = uses
}

func (t *transposed) usesOf(index int) []eval.Feature {
	if index == 0 {
		return t.uses[:t.ends[0]]
	}
	return t.uses[t.ends[index-1]:t.ends[index]]
}
