package pvs

import (
	"math"
	"slices"

	"github.com/evallab/evallab/eval"
	"github.com/evallab/evallab/internal/search"
)

// shallowDepth returns that of the search that predicts a deep one, or 0 for the evaluation
// alone. It is about half as deep, and ends with the same side to move.
func shallowDepth(depth int, exact bool) int {
	switch {
	case exact:
		return max(1, (depth-solverEmpties)/2)
	case depth < 3:
		return 0
	default:
		return depth/4*2 + depth%2
	}
}

// These scale the confidence: for a cut by the evaluation alone, by its depth, and for each level of the
// endgame. Like the search's other constants, they were tuned by games of Othello.
var (
	evaluationFactors = [...]float64{1: 0.8, 2: 1, 3: 1.6, 4: 1.6}
	levelFactors      = [exactLevel]float64{1.2, 2, 2.8, 3.6}
)

// cut is an [eval.Cut] at some confidence, solved for the shallow value.
type cut struct {
	shallow int
	// A shallow value of at least bound*scale + above predicts a deep one of at least the bound, and
	// likewise at most, with below. Scale is in units of 1/scaleOne, and 0 if there is no cut.
	scale, above, below Score
}

const scaleShift = 10

func (c *cut) thresholds(alpha, beta Score) (low, high Score) {
	scaled := func(bound Score) Score { return Score(int64(bound) * int64(c.scale) >> scaleShift) }
	return scaled(alpha) + c.below, scaled(beta) + c.above
}

// cuts is those of one depth.
type cuts struct{ evaluation, search cut }

func (c *cuts) byEvaluation(value, alpha, beta Score) (bound Score, cut bool) {
	if c == nil || c.evaluation.scale == 0 {
		return 0, false
	}
	low, high := c.evaluation.thresholds(alpha, beta)
	if value >= high {
		return beta, true
	}
	return alpha, value <= low
}

// probCut searches only the side of the window that the evaluation is on.
func (s *Searcher) probCut(n *node, c *cut, ply int, alpha, beta Score) (bound Score, cut bool) {
	low, high := c.thresholds(alpha, beta)
	if n.Value >= beta {
		return beta, s.searchHere(n, c.shallow, ply, high-1, high, s.cutsAt(n, c.shallow, ply)) >= high
	} else if n.Value <= alpha {
		return alpha, s.searchHere(n, c.shallow, ply, low, low+1, s.cutsAt(n, c.shallow, ply)) <= low
	}
	return 0, false
}

type byDepth [search.MaxDepth + 1]cuts

// cutTable holds the cuts of every node.
type cutTable struct {
	// byPly ends with the last ply that cuts start at.
	byPly []*byDepth
	// byLevel holds those of the endgame, by empties.
	byLevel [exactLevel]*byDepth
}

func (t *cutTable) inEndgame() bool { return t.byLevel[0] != nil }

// cutsAt may return nil.
func (s *Searcher) cutsAt(n *node, depth, ply int) *cuts {
	t := s.cuts
	switch level := depth - int(n.Empties); {
	case !s.isEndgame(n, depth) && t.byPly != nil:
		return &t.byPly[min(s.rootPly+ply, len(t.byPly)-1)][depth]
	case s.isEndgame(n, depth) && level < exactLevel && t.inEndgame():
		return &t.byLevel[level][n.Empties]
	default:
		return nil
	}
}

func newCutTable(s Settings, unit Score) *cutTable {
	t, byPly := new(cutTable), map[int][]eval.Cut{}
	var exact []eval.Cut
	for _, c := range s.Cuts {
		if c.Exact {
			exact = append(exact, c)
		} else {
			byPly[c.Ply] = append(byPly[c.Ply], c)
		}
	}
	for current, ply := new(byDepth), 0; len(byPly) > 0; ply++ {
		if starting, found := byPly[ply]; found {
			current = newCuts(starting, s.Confidence, unit)
			delete(byPly, ply)
		}
		t.byPly = append(t.byPly, current)
	}
	for level := 0; level < exactLevel && exact != nil; level++ {
		t.byLevel[level] = newCuts(exact, s.Confidence*levelFactors[level], unit)
	}
	return t
}

// newCuts gives a depth beyond the deepest that was fitted the search's cut of two plies less.
func newCuts(fitted []eval.Cut, confidence float64, unit Score) *byDepth {
	all, deepest := new(byDepth), slices.MaxFunc(fitted, func(a, b eval.Cut) int { return a.Depth - b.Depth })
	for _, c := range fitted {
		margin, to := float64(confidence*c.Deviation), &all[c.Depth].search
		if c.Shallow == 0 {
			if c.Depth >= len(evaluationFactors) {
				continue
			}
			margin, to = float64(margin*evaluationFactors[c.Depth]), &all[c.Depth].evaluation
		}
		score := func(x float64) Score {
			return Score(math.Round(max(-1, min(1, x/c.Slope*float64(unit)/float64(infinite))) * float64(infinite)))
		}
		*to = cut{c.Shallow, Score(math.Round(1 << scaleShift / c.Slope)), score(margin - c.Offset), score(-margin - c.Offset)}
	}
	for depth := max(3, deepest.Depth+1); depth < len(all); depth++ {
		if all[depth].search = all[depth-2].search; all[depth].search.scale != 0 {
			all[depth].search.shallow = shallowDepth(depth, deepest.Exact)
		}
	}
	return all
}
