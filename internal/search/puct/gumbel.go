package puct

import (
	"cmp"
	"math"
	"math/bits"
	"math/rand/v2"
	"slices"

	"github.com/evallab/evallab/game"
	"github.com/evallab/evallab/internal/compute/strictmath"
	"github.com/evallab/evallab/internal/nn"
	"github.com/evallab/evallab/internal/search"
)

// Gumbel is the search of self-play, from Danihelka et al., "Policy improvement by planning
// with Gumbel". At the root it samples moves by the Gumbel-top-k trick, and picks one by
// sequential halving. That improves on the policy even with fewer simulations than moves.
type Gumbel struct {
	thread
	simulations, candidates int

	remaining []candidate
	improved  []float32
}

type candidate struct {
	edge int32
	// gumbelLogit is the move's logit plus Gumbel noise. score adds the scaled utility to it.
	gumbelLogit, score float32
}

// Result is the move to play, with the training targets of the position.
type Result struct {
	Move game.Move
	// Value is that of the move, for its mover.
	search.Value
	// Policy is the improved policy, in the order of AppendMoves. The next search overwrites it.
	Policy []float32
}

// NewGumbel returns an explorer that samples up to the given number of candidates.
func NewGumbel(g *search.Guide, s Settings, simulations, candidates int) *Gumbel {
	return &Gumbel{thread: thread{tree: &tree{Settings: s}, guide: g}, simulations: simulations, candidates: candidates}
}

// The paper's transform of values into logits is (visitOffset + max visits) * valueScale.
// Unlike the paper, logits are also flattened: what a policy has learned then fades unless
// searches confirm it, and the policy does not collapse onto a single move.
const visitOffset, valueScale, flattening = 50, 2, 0.9

// Search searches a position that is not over, and leaves it as it was.
func (x *Gumbel) Search(p game.Position, random *rand.Rand) Result {
	x.resetRoot(p)
	x.improved = x.improved[:0]
	for _, logit := range x.logits {
		x.improved = append(x.improved, flattening*logit)
	}
	remaining := x.sampleCandidates(random)
	rounds := max(1, bits.Len(uint(len(remaining)-1)))
	left, scale := x.simulations, float32(0)
	if len(remaining) == 1 {
		left /= 4 // since a forced move needs only a value
	}
	for visits := 0; rounds > 0; rounds-- {
		each := max(1, left/rounds/len(remaining))
		left -= each * len(remaining)
		visits += each
		scale = (visitOffset + float32(visits)) * valueScale
		for i := range remaining {
			for range each {
				x.visitEdge(remaining[i].edge)
			}
			remaining[i].score = remaining[i].gumbelLogit + float32(scale*x.utility(x.valueOf(remaining[i].edge)))
		}
		slices.SortStableFunc(remaining, func(a, b candidate) int { return cmp.Compare(b.score, a.score) })
		remaining = remaining[:(len(remaining)+1)/2]
	}
	x.improve(scale)
	return Result{x.edges[remaining[0].edge].move, x.valueOf(remaining[0].edge), x.improved}
}

func (x *Gumbel) valueOf(edge int32) search.Value { return x.nodes[x.edges[edge].child].Other() }

// sampleCandidates samples moves without replacement into x.remaining, and returns that.
func (x *Gumbel) sampleCandidates(random *rand.Rand) []candidate {
	limit := max(1, min(x.candidates, x.simulations/2))
	x.remaining = x.remaining[:0]
	for i, logit := range x.improved {
		c := candidate{edge: int32(i), gumbelLogit: logit - float32(strictmath.Log(strictmath.ExpFloat64(random)+math.SmallestNonzeroFloat32))}
		if len(x.remaining) < limit || c.gumbelLogit > x.remaining[limit-1].gumbelLogit {
			at, _ := slices.BinarySearchFunc(x.remaining, c, func(a, b candidate) int { return cmp.Compare(b.gumbelLogit, a.gumbelLogit) })
			x.remaining = slices.Insert(x.remaining[:min(limit-1, len(x.remaining))], at, c)
		}
	}
	return x.remaining
}

// improve turns logits into the improved policy, by completed Q-values: an unvisited move
// counts as the mean of the visited ones, weighted by the prior.
func (x *Gumbel) improve(scale float32) {
	probabilities := x.logits[:0]
	for _, c := range x.remaining {
		probabilities = append(probabilities, x.improved[c.edge])
	}
	nn.Softmax(probabilities)
	mean := float32(0)
	for i, c := range x.remaining {
		mean += float32(probabilities[i] * x.utility(x.valueOf(c.edge)))
	}
	for _, c := range x.remaining {
		x.improved[c.edge] += float32(scale * (x.utility(x.valueOf(c.edge)) - mean))
	}
	nn.Softmax(x.improved)
}
