package puct

import (
	"cmp"
	"math"
	"math/bits"
	"math/rand/v2"
	"slices"

	"github.com/evallab/evallab/game"
	"github.com/evallab/evallab/internal/nn"
	"github.com/evallab/evallab/internal/search"
)

// Explorer searches for the sake of learning, by the root of Danihelka et al., "Policy
// improvement by planning with Gumbel": it draws some moves from the policy, and halves them
// until one is left. That improves on the policy even with fewer simulations than moves.
type Explorer struct {
	tree
	simulations, candidates int

	field    []candidate
	improved []float32
}

type candidate struct {
	edge int32
	// luck is the move's logit plus its Gumbel noise, and score that plus what its worth adds.
	luck, score float32
}

// Finding is what a search for learning gives.
type Finding struct {
	Move game.Move
	// Value is that of the move, for its mover.
	search.Value
	// Policy has a share for each move of AppendMoves, until the next search.
	Policy []float32
}

// NewExplorer returns an explorer that draws up to the given candidates.
func NewExplorer(g *search.Guide, s Settings, simulations, candidates int) *Explorer {
	return &Explorer{tree: tree{Settings: s, guide: g}, simulations: simulations, candidates: candidates}
}

// The paper's transform of values into logits is (visitOffset + most visits) * valueScale.
// Unlike the paper, logits are also flattened: what a policy has learned then fades unless
// searches confirm it, and the policy does not end by naming a single move.
const visitOffset, valueScale, flattening = 50, 2, 0.9

// Search searches a position that is not over, and leaves it as it was.
func (x *Explorer) Search(p game.Position, random *rand.Rand) Finding {
	x.plant(p)
	x.improved = x.improved[:0]
	for _, logit := range x.logits {
		x.improved = append(x.improved, flattening*logit)
	}
	field := x.draw(random)
	rounds, left, scale := max(1, bits.Len(uint(len(field)-1))), x.simulations, float32(0)
	if len(field) == 1 {
		left /= 4 // since a forced move needs only a value
	}
	for visits := 0; rounds > 0; rounds-- {
		each := max(1, left/rounds/len(field))
		left, visits = left-each*len(field), visits+each
		scale = (visitOffset + float32(visits)) * valueScale
		for i := range field {
			for range each {
				x.follow(field[i].edge)
			}
			field[i].score = field[i].luck + scale*x.worth(x.valueOf(field[i].edge))
		}
		slices.SortStableFunc(field, func(a, b candidate) int { return cmp.Compare(b.score, a.score) })
		field = field[:(len(field)+1)/2]
	}
	x.improve(scale)
	return Finding{x.edges[field[0].edge].move, x.valueOf(field[0].edge), x.improved}
}

func (x *Explorer) valueOf(edge int32) search.Value { return x.nodes[x.edges[edge].child].Other() }

// draw leaves in x.field a sample of the moves without replacement, and returns it.
func (x *Explorer) draw(random *rand.Rand) []candidate {
	most := max(1, min(x.candidates, x.simulations/2))
	x.field = x.field[:0]
	for i, logit := range x.improved {
		c := candidate{edge: int32(i), luck: logit - float32(math.Log(random.ExpFloat64()+math.SmallestNonzeroFloat32))}
		if len(x.field) < most || c.luck > x.field[most-1].luck {
			at, _ := slices.BinarySearchFunc(x.field, c, func(a, b candidate) int { return cmp.Compare(b.luck, a.luck) })
			x.field = slices.Insert(x.field[:min(most-1, len(x.field))], at, c)
		}
	}
	return x.field
}

// improve turns logits into the improved policy. Moves that were not tried count as the
// mean of those that were, weighted by the prior.
func (x *Explorer) improve(scale float32) {
	shares := x.logits[:0]
	for _, c := range x.field {
		shares = append(shares, x.improved[c.edge])
	}
	nn.Softmax(shares)
	mean := float32(0)
	for i, c := range x.field {
		mean += shares[i] * x.worth(x.valueOf(c.edge))
	}
	for _, c := range x.field {
		x.improved[c.edge] += scale * (x.worth(x.valueOf(c.edge)) - mean)
	}
	nn.Softmax(x.improved)
}
