package fit

import (
	"slices"
	"sync"

	"github.com/evallab/evallab/internal/nn/rows"
)

// A row's gradient is a sum with a term for each position whose input has that row: the
// position's deltas, times the input's value. A transposer brings each row's terms together,
// in the order of the positions.
type transposer interface {
	// deal takes the inputs of some positions of a shard, which count from first.
	deal(shard, first int, inputs *rows.Vectors)
	// collect gives the terms of a strip's rows, once every shard has dealt.
	collect(g *gradients, strip int)
}

// gradients is those of one strip.
type gradients struct {
	// rows lists those in use, and terms has theirs in that order.
	rows  []rows.Update
	terms []rows.Entry
	// These are room for a [radixSort]. The tally is all 0 between sorts.
	ranks, tally []int32
	used         []rows.Entry
}

// gradientPool lets a core use the same room for all its strips, which keeps that in its cache.
var gradientPool = sync.Pool{New: func() any { return new(gradients) }}

func resized[T any](room []T, n int) []T { return slices.Grow(room[:0], n)[:n] }

// denseTransposer is for a few inputs that are never negative, as ReLU units are. It has a value
// for each row and position, and a little more, so that the rows do not share their cache sets.
type denseTransposer [][networkBatch + 16]float32

func (d denseTransposer) deal(_, first int, inputs *rows.Vectors) {
	for i := range inputs.Len() {
		for _, e := range inputs.At(i) {
			d[e.Index][first+i] = e.Value
		}
	}
}

func (d denseTransposer) collect(g *gradients, strip int) {
	g.rows, g.terms = g.rows[:0], g.terms[:0]
	for row := strip * len(d) / strips; row < (strip+1)*len(d)/strips; row++ {
		values, before := d[row][:networkBatch], len(g.terms)
		if g.terms = rows.AppendPositives(g.terms, values); len(g.terms) > before {
			g.rows = append(g.rows, rows.Update{Row: int32(row), Terms: int32(len(g.terms) - before)})
			clear(values)
		}
	}
}

// radixSort is the transposer for features. Each shard deals its terms out to the strips, and
// each strip sorts those that it got by counting.
type radixSort struct {
	// height is the rows of a strip.
	height int
	hands  [shards][strips][]dealtTerm
}

// The strips take turns with bands of rows. So they share out the common features, and yet
// a page of memory is one strip's.
const band = rows.Multiple

func newRadixSort(rows int) *radixSort {
	return &radixSort{height: (rows + band*strips - 1) / (band * strips) * band}
}

// dealtTerm is a term on its way to a strip, and numbers the row within that. A strip has at
// most 65,536 rows, since a network has at most 2^25 weights.
type dealtTerm struct {
	// key is the row in its low half, and the position above.
	key   uint32
	value float32
}

func (r *radixSort) deal(shard, first int, inputs *rows.Vectors) {
	for i := range inputs.Len() {
		dealTerms(&r.hands[shard], uint32(first+i), inputs.At(i))
	}
}

// collect has no loop in which the address of a store depends on an earlier store, since that stalls the processor.
func (r *radixSort) collect(g *gradients, strip int) {
	var hands [shards][]dealtTerm
	total := 0
	for shard := range hands {
		hands[shard] = r.hands[shard][strip]
		r.hands[shard][strip] = hands[shard][:0]
		total += len(hands[shard])
	}
	g.ranks, g.terms, g.tally = resized(g.ranks, total), resized(g.terms, total), resized(g.tally, r.height)
	ranks, tally := g.ranks, g.tally
	for _, hand := range hands {
		rankTerms(ranks, hand, tally)
		ranks = ranks[len(hand):]
	}
	g.used = rows.AppendPositives(g.used[:0], tally)
	g.rows = resized(g.rows, len(g.used))
	updates, next := g.rows, int32(0)
	for i, e := range g.used { // which turns the tally from each row's count to its first place
		row, count := uint32(e.Index), tally[e.Index]
		updates[i].Row, updates[i].Terms = int32((row/band*strips+uint32(strip))*band+row%band), count
		tally[e.Index], next = next, next+count
	}
	ranks = g.ranks
	for _, hand := range hands {
		placeTerms(g.terms, hand, ranks, tally)
		ranks = ranks[len(hand):]
	}
	clear(tally)
}

// The loops below would lose their registers if they were inlined.

//go:noinline
func dealTerms(hands *[strips][]dealtTerm, position uint32, input []rows.Entry) {
	for _, e := range input {
		row := uint32(e.Index)
		hand := &hands[row/band%strips]
		*hand = append(*hand, dealtTerm{position<<16 | row/(band*strips)*band | row%band, e.Value})
	}
}

// rankTerms notes for each term how many of its row came before it.
//
//go:noinline
func rankTerms(ranks []int32, hand []dealtTerm, counts []int32) {
	ranks = ranks[:len(hand)]
	for i := range hand {
		count := &counts[uint16(hand[i].key)]
		ranks[i], *count = *count, *count+1
	}
}

//go:noinline
func placeTerms(terms []rows.Entry, hand []dealtTerm, ranks, firsts []int32) {
	for i, rank := range ranks[:len(hand)] {
		t := &hand[i]
		terms[firsts[uint16(t.key)]+rank] = rows.Entry{Index: int32(t.key >> 16), Value: t.value}
	}
}
