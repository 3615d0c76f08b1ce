package pvs

import (
	"cmp"
	"context"
	"slices"

	"github.com/evallab/evallab/game"
	"github.com/evallab/evallab/internal/search"
)

// Variation is a root move, the line that follows it, and its value for the mover.
type Variation struct {
	Moves []game.Move
	Value Score
}

// MultiPV returns the n best of some legal moves, best first. It searches all to the depth of
// a [Result], and heeds no limit.
func (s *Searcher) MultiPV(ctx context.Context, p game.Position, moves []game.Move, depth, n int) (best []Variation, err error) {
	root, children := s.begin(ctx, p, search.Limits{Depth: depth})
	children = slices.DeleteFunc(children, func(c node) bool { return !slices.Contains(moves, c.Move) })
	for d := 1; ctx.Err() == nil; d = min(depth, s.nextDepth(&root, d)) {
		if best = s.rankRoot(&root, children, d, n); d == depth {
			break
		}
	}
	for i, v := range best {
		best[i].Moves = s.Line(p, v.Moves[0], depth)
	}
	return best, ctx.Err()
}

// rankRoot needs only a bound for a move that is no better than the nth so far. It sorts the best children to the front.
func (s *Searcher) rankRoot(root *node, children []node, depth, n int) (best []Variation) {
	if root.Replies > 0 {
		depth--
	}
	for i := 0; i < len(children) && !s.budget.Spent; i++ {
		child, floor, tried := children[i], -infinite, 0
		if len(best) == n {
			floor, tried = best[n-1].Value, n
		}
		if value := s.searchMove(&child, tried, depth, 1, floor, infinite); value > floor {
			at, _ := slices.BinarySearchFunc(best, value, func(v Variation, value Score) int { return cmp.Or(cmp.Compare(value, v.Value), -1) })
			copy(children[at+1:], children[at:i])
			children[at], best = child, slices.Insert(best, at, Variation{[]game.Move{child.Move}, value})
			best = best[:min(n, len(best))]
		}
	}
	return best
}

// Line returns the principal variation after a move, as far as the transposition table has it.
func (s *Searcher) Line(p game.Position, m game.Move, maxPlies int) (line []game.Move) {
	s.position.Reset(p)
	for found := true; found && len(line) < maxPlies; {
		child, legal := s.position.Child(m)
		if !legal {
			break
		}
		s.position.Play(m)
		tt := s.table.find(child.Hash)
		if line, m, found = append(line, m), tt.move, tt.hasMove(); len(line) == maxPlies-1 && !child.Over {
			m, found = slices.MinFunc(s.position.AppendChildren(nil), byValue).Move, true // since the last ply is never stored
		}
	}
	return line
}
