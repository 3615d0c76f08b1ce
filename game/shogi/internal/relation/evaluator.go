package relation

import (
	"math"

	"github.com/evallab/evallab/game/shogi/internal/board"
	"github.com/evallab/evallab/internal/circuit"
)

// Table holds what every term is worth, in whole units, so that a sum is the same
// however it was reached. It never changes.
type Table struct {
	pairs [items][items]circuit.Phases[int32]
	// others has each term at firstPair plus its signed number.
	others [2 * firstPair]circuit.Phases[int32]
	unit   float64
}

// Compile returns the table of some weights.
func (s *Set) Compile(weights []float64) *Table {
	terms, largest := make([]circuit.Phases[float32], s.Terms()), float32(1e-30)
	s.Spread(weights, terms)
	for _, t := range terms {
		largest = max(largest, t.Opening, -t.Opening, t.Middle, -t.Middle, t.End, -t.End)
	}
	_, exponent := math.Frexp(float64(largest))
	t := &Table{unit: math.Ldexp(1, exponent-30)}
	whole := make([]circuit.Phases[int32], 2*len(terms))
	for i, term := range terms {
		w := circuit.Phases[int32]{Opening: int32(float64(term.Opening) / t.unit), Middle: int32(float64(term.Middle) / t.unit), End: int32(float64(term.End) / t.unit)}
		whole[len(terms)+i], whole[len(terms)-i] = w, circuit.Phases[int32]{Opening: -w.Opening, Middle: -w.Middle, End: -w.End}
	}
	copy(t.others[:], whole[len(terms)-int(firstPair):])
	for a := range t.pairs {
		for b, term := range &s.pairs.terms[a] {
			t.pairs[a][b] = whole[len(terms)+int(term)]
		}
	}
	return t
}

// Evaluator remembers a position for each ply. In a search the one before is mostly the
// parent, and only the pairs of the pieces that moved need be looked up.
type Evaluator struct {
	Table *Table

	byPly    [32]summed
	changes  changes
	survey   Survey
	activity activity
}

// summed is a layout with the sum over its pairs. The zero value is an empty board.
type summed struct {
	layout board.Layout
	pieces itemList
	sum    circuit.Phases[int64]
}

// Evaluate returns a position's value for its mover.
func (e *Evaluator) Evaluate(b *board.Board, ply uint) float64 {
	slots := uint(len(e.byPly))
	now, before := &e.byPly[ply%slots], &e.byPly[(ply-1)%slots]
	const fewChanges = 6
	if e.changes.find(&before.layout, &b.Layout); e.changes.count() <= fewChanges {
		*now = *before
	} else if e.changes.find(&now.layout, &b.Layout); e.changes.count() > mostItems/2 {
		*now = summed{}
		e.changes.find(&now.layout, &b.Layout)
	}
	now.layout = b.Layout
	for _, gone := range e.changes.removed.list() {
		now.addPairs(&e.Table.pairs[gone], -1)
		now.pieces.remove(gone)
	}
	for _, come := range e.changes.added.list() {
		now.pieces.add(come)
		now.addPairs(&e.Table.pairs[come], 1)
	}

	e.survey.Take(b)
	e.activity.find(&e.survey)
	opening, middle, end := now.sum.Opening, now.sum.Middle, now.sum.End
	for _, term := range e.activity.list() {
		w := &e.Table.others[firstPair+term]
		opening, middle, end = opening+int64(w.Opening), middle+int64(w.Middle), end+int64(w.End)
	}
	blend := e.survey.blend()
	return (float64(opening)*float64(blend.Opening) + float64(middle)*float64(blend.Middle) + float64(end)*float64(blend.End)) * e.Table.unit
}

func (s *summed) addPairs(row *[items]circuit.Phases[int32], sign int64) {
	var opening, middle, end int64
	for _, other := range s.pieces.list() {
		w := &row[other]
		opening, middle, end = opening+int64(w.Opening), middle+int64(w.Middle), end+int64(w.End)
	}
	s.sum.Opening += sign * opening
	s.sum.Middle += sign * middle
	s.sum.End += sign * end
}
