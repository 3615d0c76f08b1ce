package tactical

import (
	"math"

	"github.com/evallab/evallab/internal/compute/strictmath"
)

// singularExtension is step 7. It extends the table's move if a shallower search finds all the others clearly worse.
// If another beats beta too, it reports a multi-cut.
func (s *Searcher) singularExtension(n *node, h *hint, depth int, w window) (plies int, multiCut bool) {
	if depth < singularDepth || h.move == 0 || int(h.depth) < depth-3 || h.bound()&lower == 0 || decided(h.value) ||
		n.ply >= 2*s.rootDepth || !s.uses(singularExtensions) {
		return 0, false
	}
	beta := h.value - Score(singularMarginAPly*depth)
	n.excluded = h.move
	value, _ := s.searchMoves(n, h, (depth-1)/2, window{alpha: beta - 1, beta: beta, expectsCutoff: w.expectsCutoff})
	n.excluded = 0
	switch {
	case value < beta-doubleExtensionMargin && !w.principal:
		return 2, false
	case value < beta:
		return 1, false
	case beta >= w.beta:
		return 0, true
	case h.value >= w.beta || w.expectsCutoff:
		return -1, false
	default:
		return 0, false
	}
}

// logarithms are in 32nds, so that the product of two counts 1024ths.
var logarithms = func() (table [64]int) {
	for i := 1; i < len(table); i++ {
		table[i] = int(math.Round(32 * strictmath.Log(float64(i))))
	}
	return table
}()

// lateReduction is that of a move before anything else is known of it.
func lateReduction(depth, count int) int {
	return baseReduction + logarithms[min(depth, 63)]*logarithms[min(count, 63)]*reductionALogProduct/wholePly
}

// reduce is step 9, late move reductions.
func (s *Searcher) reduce(n *node, c *candidate, depth int, w window) {
	if depth < 2 || c.count == 1 || !s.uses(reductions) {
		return
	}
	reduction := lateReduction(depth, c.count) - int(s.historyOf(n, c.move))*wholePly/historyAPly
	if w.principal {
		reduction -= principalRelief
	} else if w.expectsCutoff {
		reduction += cutNodeReduction
	}
	if !n.improving {
		reduction += notImprovingReduction
	}
	if !c.move.Quiet() || c.checks {
		reduction -= tacticalRelief
	}
	c.reduction = min(c.depth-1, reduction/wholePly)
}
