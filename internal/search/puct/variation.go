package puct

import (
	"context"
	"slices"
	"time"

	"github.com/evallab/evallab/game"
	"github.com/evallab/evallab/internal/search"
)

// Variation is a root move, the most visited line after it, and its value for the mover.
type Variation struct {
	Moves []game.Move
	search.Value
	// Q is the win rate and the stones in one.
	Q      float32
	Visits int
}

// Search is Choose for a caller that wants variations, so it also searches a forced move.
// It returns the number of simulations.
func (t *Player) Search(ctx context.Context, p game.Position) (simulations int, err error) {
	started := time.Now()
	if err := t.begin(p); err != nil {
		return 0, err
	}
	t.search(ctx, started)
	return t.done, ctx.Err()
}

// Variations returns the n best moves of the last Search, with its choice first. If it visited
// fewer, those with the next highest priors get one visit each.
func (t *Player) Variations(n int) (best []Variation) {
	for t.nodes[0].untried < int32(min(n, int(t.nodes[0].end))) {
		t.nodes[0].untried++
		t.visitEdge(t.nodes[0].untried - 1)
	}
	visited := slices.Clone(t.edges[:t.nodes[0].untried])
	slices.SortStableFunc(visited, func(a, b edge) int { return t.compare(b, a) })
	for _, e := range visited[:min(n, len(visited))] {
		best = append(best, t.variation(e))
	}
	return best
}

// Examine goes on from the last Search, until a legal move has had as many visits as the best.
// The value of a move that the search passed over says little before that.
func (t *Player) Examine(ctx context.Context, m game.Move) (Variation, error) {
	root := &t.nodes[0]
	visits := t.best(root).visits
	at := int32(slices.IndexFunc(t.edges[:root.end], func(e edge) bool { return e.move == m }))
	if at >= root.untried {
		t.edges[at], t.edges[root.untried] = t.edges[root.untried], t.edges[at]
		at = root.untried
		root.untried++
		t.visitEdge(at)
	}
	for t.edges[at].visits < visits && ctx.Err() == nil {
		t.visitEdge(at)
	}
	return t.variation(t.edges[at]), ctx.Err()
}

func (t *tree) variation(e edge) Variation {
	n := &t.nodes[e.child]
	v := Variation{Moves: []game.Move{e.move}, Value: n.Other(), Q: t.utility(n.Other()), Visits: int(e.visits)}
	for ; n.untried > n.first; n = &t.nodes[e.child] {
		e = t.best(n)
		v.Moves = append(v.Moves, e.move)
	}
	return v
}
