package fit

import (
	"slices"

	"github.com/evallab/evallab/internal/nn"
)

// transposed is a batch of sparse vectors, turned so that each index lists the vectors
// that have it. A gradient then has one sum for each row of weights, in a fixed order.
type transposed[Entry ~nn.Feature] struct {
	// Index i is used by uses[ends[i-1]:ends[i]].
	ends []int32
	uses []Entry
}

func newTransposed[Entry ~nn.Feature](indices int) transposed[Entry] {
	return transposed[Entry]{ends: make([]int32, indices)}
}

// fill is a counting sort of n vectors, whose indices each count from its own first.
func (t *transposed[Entry]) fill(n int, vector func(i int) (entries []Entry, first int32)) {
	ends, total := t.ends, int32(0)
	clear(ends)
	for i := range n {
		entries, first := vector(i)
		for _, e := range entries {
			ends[nn.Feature(e).Index-first]++
		}
	}
	for index, count := range ends {
		ends[index], total = total, total+count
	}
	uses := slices.Grow(t.uses[:0], int(total))[:total]
	for i := range n {
		entries, first := vector(i)
		for _, e := range entries {
			end := &ends[nn.Feature(e).Index-first]
			uses[*end] = Entry(nn.Feature{Index: int32(i), Value: nn.Feature(e).Value})
			*end++
		}
	}
	t.uses = uses
}

func (t *transposed[Entry]) usesOf(index int) []Entry {
	if index == 0 {
		return t.uses[:t.ends[0]]
	}
	return t.uses[t.ends[index-1]:t.ends[index]]
}
