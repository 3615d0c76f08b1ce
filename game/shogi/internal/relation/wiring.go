package relation

import (
	"github.com/evallab/evallab/game/shogi/internal/board"
	"github.com/evallab/evallab/internal/fit/graph"
)

// Wiring builds a leaf from its root, and a root from the one before. What an item adds
// to a root, its row, is a node too, built from its row at an earlier root.
type Wiring struct {
	terms   [][items]graph.Input
	builder *graph.Builder
	roots   []root
	rows    [items]row

	changes  changes
	survey   Survey
	activity activity
	// surplus counts each of the activity's terms, less the root's.
	surplus [firstPair]int8
}

type root struct {
	layout   board.Layout
	pieces   itemList
	activity []graph.Input
	node     graph.Input
	// since holds the changes from this root to the root that sinceFor counts.
	since    changes
	sinceFor int
}

type row struct {
	node graph.Input
	// root is 0 if there is no row yet, since the first root is an empty board.
	root int
}

// NewWiring returns a wiring for one goroutine.
func (s *Set) NewWiring() *Wiring {
	return &Wiring{terms: s.pairs.terms, builder: graph.NewBuilder(s.Terms()), roots: make([]root, 1)}
}

// Root is [graph.Wiring]'s.
func (w *Wiring) Root(b *board.Board) {
	node := w.wire(b)
	w.roots = append(w.roots, root{layout: b.Layout, pieces: itemsOf(&b.Layout), activity: append([]graph.Input(nil), w.activity.list()...), node: node})
}

// Leaf is [graph.Wiring]'s.
func (w *Wiring) Leaf(b *board.Board, sign float32) {
	node, blend := w.wire(b), w.survey.blend()
	w.builder.Output(node, graph.Phases[float32]{Opening: sign * blend.Opening, Middle: sign * blend.Middle, End: sign * blend.End})
}

// Finish is [graph.Wiring]'s.
func (w *Wiring) Finish() *graph.Graph {
	w.roots, w.rows = w.roots[:1], [items]row{}
	return w.builder.Finish()
}

// wire returns the node of a position. Rows count the pairs among the changed items
// wrongly, so those are put right one by one.
func (w *Wiring) wire(b *board.Board) graph.Input {
	from := &w.roots[len(w.roots)-1]
	w.changes.find(&from.layout, &b.Layout)
	removed, added := w.changes.removed.list(), w.changes.added.list()
	for _, changed := range [2][]item{removed, added} {
		for _, one := range changed {
			w.updateRow(one)
		}
	}
	w.builder.Add(from.node)
	for i, gone := range removed {
		w.builder.Add(-w.rows[gone].node)
		w.addPairs(gone, removed[:i], 1)
		w.addPairs(gone, added, -1)
	}
	for i, come := range added {
		w.builder.Add(w.rows[come].node)
		w.addPairs(come, added[:i+1], 1)
	}
	w.survey.Take(b)
	w.activity.find(&w.survey)
	w.addSurplus(w.activity.list(), from.activity)
	return w.builder.Close()
}

func (w *Wiring) addPairs(one item, others []item, sign graph.Input) {
	terms := &w.terms[one]
	for _, other := range others {
		w.builder.Add(sign * terms[other])
	}
}

func (w *Wiring) updateRow(one item) {
	r, latest := &w.rows[one], len(w.roots)-1
	if r.root == latest {
		return
	}
	then, now := &w.roots[r.root], &w.roots[latest]
	if then.sinceFor != latest {
		then.sinceFor = latest
		then.since.find(&then.layout, &now.layout)
	}
	if r.root == 0 || then.since.count() >= now.pieces.n {
		w.addPairs(one, now.pieces.list(), 1)
	} else {
		w.builder.Add(r.node)
		w.addPairs(one, then.since.removed.list(), -1)
		w.addPairs(one, then.since.added.list(), 1)
	}
	*r = row{w.builder.Close(), latest}
}

// addSurplus adds the terms of one list less those of another.
func (w *Wiring) addSurplus(more, less []graph.Input) {
	for _, term := range more {
		w.surplus[max(term, -term)] += int8(term>>31 | 1)
	}
	for _, term := range less {
		w.surplus[max(term, -term)] -= int8(term>>31 | 1)
	}
	for _, list := range [2][]graph.Input{more, less} {
		for _, term := range list {
			term = max(term, -term)
			for surplus := &w.surplus[term]; *surplus != 0; *surplus -= *surplus>>7 | 1 {
				w.builder.Add(term * graph.Input(*surplus>>7|1))
			}
		}
	}
}
