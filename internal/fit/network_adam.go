package fit

import (
	"math"
	"slices"
	"sync"

	"github.com/evallab/evallab/internal/compute/strictmath"
	"github.com/evallab/evallab/internal/nn/rows"
)

// A row's gradient is a sum with a term for each position whose input has that row: the
// position's deltas, times the input's value. A radix sort brings a row's terms together and
// keeps them in the order of the positions. Each shard deals its terms out to the strips, and
// each strip sorts those that it got.

const beta1, beta2, epsilon = 0.9, 0.99, 1e-3

func adamStep(alpha, decay float64) rows.Step {
	return rows.Step{Beta1: beta1, Beta2: beta2, Rate: float32(alpha), Epsilon: epsilon, Keep: float32(1 - float64(alpha*decay))}
}

// biasCorrections holds the factor of the learning rate in a row's nth update. The last
// stands for all later ones.
var biasCorrections = sync.OnceValue(func() *[501]float32 {
	var table [501]float32
	for i := range table {
		n := float64(i)
		table[i] = float32(math.Sqrt(1-strictmath.Exp(n*strictmath.Log(beta2))) / (1 - strictmath.Exp(n*strictmath.Log(beta1))))
	}
	table[len(table)-1] = 1
	return &table
})

// dealtTerm is a term on its way to a strip. A strip has at most 65,536 rows, as a network has 2^25 weights.
type dealtTerm struct {
	stripRow, position uint16
	value              float32
}

// deal hands the terms of some positions, which are one shard's, to the strips.
func (l *layer) deal(shard, from, to int) {
	hands := &l.dealt[shard]
	for i := range hands {
		hands[i] = hands[i][:0]
	}
	for i := from; i < to; i++ {
		for _, e := range l.inputs[i] {
			hand := &hands[uint32(e.Index)%strips]
			*hand = append(*hand, dealtTerm{uint16(uint32(e.Index) / strips), uint16(i), e.Value})
		}
	}
}

// strip is every 16th row of a layer, so that the strips share out the common rows.
type strip struct {
	rows []rowState
	// These are the batch's rows, and their terms in that order.
	updates []rows.Update
	terms   []rows.Entry
}

type rowState struct {
	// updates counts the row's, since a row that a batch does not use stays as it is.
	updates int32
	// terms is 0 between batches. The sort counts in it, and then keeps the next term's place there.
	terms int32
}

func (l *layer) rowState(row int) *rowState { return &l.strips[row%strips].rows[row/strips] }

// update takes a step on each row of a strip that the batch uses.
func (l *layer) update(number int, step rows.Step) {
	s := &l.strips[number]
	var hands [shards][]dealtTerm
	total := 0
	for shard := range hands {
		hands[shard] = l.dealt[shard][number]
		total += len(hands[shard])
	}
	s.terms = slices.Grow(s.terms[:0], total)[:total]
	s.count(&hands)
	s.place(&hands)
	corrections := biasCorrections()
	for i := range s.updates {
		u := &s.updates[i]
		row := &s.rows[u.Row]
		*row = rowState{updates: row.updates + 1}
		u.Row, u.Correction = u.Row*strips+int32(number), corrections[min(uint32(row.updates), uint32(len(corrections)-1))]
	}
	step.TakeRows(l.parameters, s.updates, l.deltas, s.terms)
}

// count lists the rows in use, by their number in the strip, without a pass over all the others.
func (s *strip) count(hands *[shards][]dealtTerm) {
	states, updates, n := s.rows, s.updates[:cap(s.updates)], 0
	for _, hand := range hands {
		for _, t := range hand {
			row := &states[t.stripRow]
			updates[n].Row = int32(t.stripRow)
			n += int(uint32(row.terms-1) >> 31) // 1 for a row's first term, without a branch
			row.terms++
		}
	}
	s.updates = updates[:n]
}

func (s *strip) place(hands *[shards][]dealtTerm) {
	states, terms, next := s.rows, s.terms, int32(0)
	for i := range s.updates {
		u := &s.updates[i]
		row := &states[u.Row]
		u.Terms, row.terms = row.terms, next
		next += u.Terms
	}
	for _, hand := range hands {
		for _, t := range hand {
			row := &states[t.stripRow]
			terms[row.terms] = rows.Entry{Index: int32(t.position), Value: t.value}
			row.terms++
		}
	}
}
