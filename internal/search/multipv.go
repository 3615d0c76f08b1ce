package search

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/evallab/evallab/game"
)

// Variation is a root move, the line that follows it, and its value for the mover.
type Variation struct {
	Moves []game.Move
	Value float64
}

// MultiPV returns the n best of some legal moves, best first. It searches all to one depth,
// and heeds no other limit.
func (s *Searcher) MultiPV(ctx context.Context, p game.Position, moves []game.Move, depth, n int) (best []Variation, err error) {
	root := slices.DeleteFunc(s.prepareRoot(p, Chance{}, nil), func(m scoredMove) bool { return !slices.Contains(moves, m.move) })
	s.begin(ctx, p, Limits{})
	for s.rootDepth = 1; s.rootDepth <= depth && ctx.Err() == nil; s.rootDepth++ {
		best = s.rankRoot(root, n)
		sortBestFirst(root)
	}
	return best, ctx.Err()
}

// rankRoot needs only a bound for a move that is no better than the nth so far.
func (s *Searcher) rankRoot(root []scoredMove, n int) (best []Variation) {
	for i := 0; i < len(root) && !s.budget.Spent; i++ {
		floor := math.Inf(-1)
		if len(best) == n {
			floor = best[n-1].Value
		}
		if root[i].score = s.searchRootMove(root[i].move, len(best) < n, s.rootDepth, floor); root[i].score > floor {
			best = append(best, Variation{s.Line(s.position, root[i].move, s.rootDepth), root[i].score})
			slices.SortStableFunc(best, func(a, b Variation) int { return cmp.Compare(b.Value, a.Value) })
			best = best[:min(n, len(best))]
		}
	}
	return best
}
