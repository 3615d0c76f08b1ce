package relation

import (
	"github.com/evallab/evallab/game/shogi/internal/board"
	"github.com/evallab/evallab/internal/fit/graph"
)

// Recorder builds a leaf from its root, and a root from the one before. What an item adds
// to a root, its row, is a node too, built from its row at an earlier root.
type Recorder struct {
	terms   [][items]graph.Input
	builder *graph.Builder
	roots   []root
	rows    [items]row

	changes  changes
	attacks  AttackMap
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

// NewRecorder returns a recorder for one goroutine.
func (s *Set) NewRecorder() *Recorder {
	return &Recorder{terms: s.pairs.terms, builder: graph.NewBuilder(s.Terms()), roots: make([]root, 1)}
}

// Root is [graph.Recorder]'s.
func (rec *Recorder) Root(b *board.Board) {
	node := rec.record(b)
	rec.roots = append(rec.roots, root{layout: b.Layout, pieces: itemsOf(&b.Layout), activity: append([]graph.Input(nil), rec.activity.list()...), node: node})
}

// Leaf is [graph.Recorder]'s.
func (rec *Recorder) Leaf(b *board.Board, sign float32) {
	node, blend := rec.record(b), rec.attacks.blend()
	rec.builder.Output(node, graph.Phases[float32]{Opening: sign * blend.Opening, Middle: sign * blend.Middle, End: sign * blend.End})
}

// Finish is [graph.Recorder]'s.
func (rec *Recorder) Finish() *graph.Graph {
	rec.roots, rec.rows = rec.roots[:1], [items]row{}
	return rec.builder.Finish()
}

// record returns the node of a position. Rows count the pairs among the changed items
// wrongly, so those are put right one by one.
func (rec *Recorder) record(b *board.Board) graph.Input {
	from := &rec.roots[len(rec.roots)-1]
	rec.changes.find(&from.layout, &b.Layout)
	removed, added := rec.changes.removed.list(), rec.changes.added.list()
	for _, changed := range [2][]item{removed, added} {
		for _, one := range changed {
			rec.updateRow(one)
		}
	}
	rec.builder.Add(from.node)
	for i, gone := range removed {
		rec.builder.Add(-rec.rows[gone].node)
		rec.addPairs(gone, removed[:i], 1)
		rec.addPairs(gone, added, -1)
	}
	for i, come := range added {
		rec.builder.Add(rec.rows[come].node)
		rec.addPairs(come, added[:i+1], 1)
	}
	rec.attacks.Compute(b)
	rec.activity.find(&rec.attacks)
	rec.addSurplus(rec.activity.list(), from.activity)
	return rec.builder.Close()
}

func (rec *Recorder) addPairs(one item, others []item, sign graph.Input) {
	terms := &rec.terms[one]
	for _, other := range others {
		rec.builder.Add(sign * terms[other])
	}
}

func (rec *Recorder) updateRow(one item) {
	r, latest := &rec.rows[one], len(rec.roots)-1
	if r.root == latest {
		return
	}
	then, now := &rec.roots[r.root], &rec.roots[latest]
	if then.sinceFor != latest {
		then.sinceFor = latest
		then.since.find(&then.layout, &now.layout)
	}
	if r.root == 0 || then.since.count() >= now.pieces.n {
		rec.addPairs(one, now.pieces.list(), 1)
	} else {
		rec.builder.Add(r.node)
		rec.addPairs(one, then.since.removed.list(), -1)
		rec.addPairs(one, then.since.added.list(), 1)
	}
	*r = row{rec.builder.Close(), latest}
}

// addSurplus adds the terms of one list less those of another.
func (rec *Recorder) addSurplus(more, less []graph.Input) {
	for _, term := range more {
		rec.surplus[max(term, -term)] += int8(term>>31 | 1)
	}
	for _, term := range less {
		rec.surplus[max(term, -term)] -= int8(term>>31 | 1)
	}
	for _, list := range [2][]graph.Input{more, less} {
		for _, term := range list {
			term = max(term, -term)
			for surplus := &rec.surplus[term]; *surplus != 0; *surplus -= *surplus>>7 | 1 {
				rec.builder.Add(term * graph.Input(*surplus>>7|1))
			}
		}
	}
}
