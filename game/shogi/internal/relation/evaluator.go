package relation

import (
	"math"
	"slices"

	"github.com/evallab/evallab/game/shogi/internal/board"
	"github.com/evallab/evallab/internal/compute/kernel"
	"github.com/evallab/evallab/internal/fit/graph"
)

// packed holds a whole number for each phase in one word, with room to add up maxItems.
type packed int64

const laneBits = 21

// total is a sum of packed values.
type total graph.Phases[int64]

func (t *total) add(p packed) {
	const spare = 64 - laneBits
	opening := p << spare >> spare
	p = (p - opening) >> laneBits
	middle := p << spare >> spare
	t.Opening, t.Middle, t.End = t.Opening+int64(opening), t.Middle+int64(middle), t.End+int64((p-middle)>>laneBits)
}

// Table holds what every term is worth, in whole units, so that a sum is the same
// however it was reached. It never changes.
type Table struct {
	pairs [][items]packed
	// others has each term at firstPair plus its signed number.
	others [2 * firstPair]packed
	unit   float64
}

// Compile returns the table of some weights. It holds quarters of a point exactly, as
// long as no term is worth over 6,553.
func (s *Set) Compile(weights []float64) *Table {
	terms, largest := make([]graph.Phases[float32], s.Terms()), float32(1e-30)
	s.Spread(weights, terms)
	for _, t := range terms {
		largest = max(largest, t.Opening, -t.Opening, t.Middle, -t.Middle, t.End, -t.End)
	}
	_, exponent := math.Frexp(float64(largest) / (1 << (laneBits - 1) / maxItems))
	t := &Table{pairs: kernel.HugePages[[items]packed](items), unit: math.Ldexp(1, exponent)}
	units := func(x float32) packed { return packed(math.Round(float64(x) / t.unit)) }
	signed := make([]packed, 2*len(terms))
	for i, term := range terms {
		p := units(term.Opening) + units(term.Middle)<<laneBits + units(term.End)<<(2*laneBits)
		signed[len(terms)+i], signed[len(terms)-i] = p, -p
	}
	copy(t.others[:], signed[len(terms)-int(firstPair):])
	for a := range t.pairs {
		for b, term := range &s.pairs.terms[a] {
			t.pairs[a][b] = signed[len(terms)+int(term)]
		}
	}
	return t
}

// Evaluator is incremental: it remembers a position for each ply. In a search the one before
// is mostly the parent, and only the pairs of the pieces that moved need be looked up.
type Evaluator struct {
	Table *Table

	byPly [32]summed
	// recent is an evaluation cache, for the positions that a search meets again.
	recent [1 << 13]struct {
		hash  uint64
		value float64
	}
	changes  changes
	attacks  AttackMap
	activity activity
}

// summed is a layout with the sum over its pairs. The zero value is an empty board.
type summed struct {
	layout board.Layout
	pieces itemList
	sum    total
}

// Evaluate returns a position's value for its mover.
func (e *Evaluator) Evaluate(b *board.Board, ply uint) float64 {
	known := &e.recent[b.Hash()%uint64(len(e.recent))]
	if known.hash != b.Hash() {
		known.hash, known.value = b.Hash(), e.compute(b, ply)
	}
	return known.value
}

func (e *Evaluator) compute(b *board.Board, ply uint) float64 {
	sum := e.sumPairs(&b.Layout, ply)
	e.attacks.Compute(b)
	e.activity.find(&e.attacks)
	for terms := range slices.Chunk(e.activity.list(), maxItems) {
		var p packed
		for _, term := range terms {
			p += e.Table.others[firstPair+term]
		}
		sum.add(p)
	}
	blend := e.attacks.blend()
	opening := float64(sum.Opening) * float64(blend.Opening)
	middle := float64(sum.Middle) * float64(blend.Middle)
	end := float64(sum.End) * float64(blend.End)
	return (float64(opening) + float64(middle) + float64(end)) * e.Table.unit
}

func (e *Evaluator) sumPairs(l *board.Layout, ply uint) total {
	const oneMove = 4
	slots := uint(len(e.byPly))
	now, before := &e.byPly[ply%slots], &e.byPly[(ply-1)%slots]
	e.changes.find(&before.layout, l)
	if viaBefore := e.changes.count(); viaBefore <= oneMove {
		*now = *before
	} else if e.changes.find(&now.layout, l); min(viaBefore, e.changes.count()) > maxItems/2 {
		*now = summed{}
		e.changes.find(&now.layout, l)
	} else if e.changes.count() > viaBefore {
		*now = *before
		e.changes.find(&now.layout, l)
	}
	now.layout = *l
	for _, gone := range e.changes.removed.list() {
		now.sum.add(-now.pieces.takeOut(gone, &e.Table.pairs[gone]))
	}
	for _, come := range e.changes.added.list() {
		now.pieces.add(come)
		now.sum.add(now.pieces.sum(&e.Table.pairs[come]))
	}
	return now.sum
}

// sum is kept out of line, where its loop has the registers to itself.
//
//go:noinline
func (l *itemList) sum(row *[items]packed) (sum packed) {
	for _, one := range l.list() {
		sum += row[one]
	}
	return sum
}

// takeOut is sum, and then removes an item.
func (l *itemList) takeOut(gone item, row *[items]packed) (sum packed) {
	list, at := l.list(), 0
	for i, one := range list {
		if sum += row[one]; one == gone {
			at = i
		}
	}
	l.n--
	list[at] = list[l.n]
	return sum
}
