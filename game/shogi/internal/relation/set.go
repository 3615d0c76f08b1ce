package relation

import (
	"cmp"
	"slices"

	"github.com/evallab/evallab/eval"
	"github.com/evallab/evallab/game/shogi/internal/board"
	"github.com/evallab/evallab/internal/fit/graph"
)

// The weights come in blocks: those of all phases, and then what each phase adds.
const blocks = 4

// parts holds a term's weights, each as its place in a block plus 1, and negative if it
// counts against. The rest is 0.
type parts [3]int32

// Set is the large set of features, with some of its planes.
type Set struct {
	pairs *pairTable
	parts []parts
	// block is the number of weights in each, and material where those of the pieces start, or -1.
	block, material int
	// sizes holds the weights of each plane in a block.
	sizes map[string]int
}

// NewSet takes names from [Planes]. Their weights lie in that order, and then the turn's.
func NewSet(names []string, withTurn bool) *Set {
	s := &Set{pairs: pairTerms(), material: -1, sizes: map[string]int{}}
	s.parts = make([]parts, int(firstPair)+len(s.pairs.first))
	for _, name := range names {
		first := s.block
		switch p := planes[slices.Index(Planes(), name)]; {
		case name == materialPlane:
			s.addMaterial()
		case p.covers != nil:
			s.addPairs(p)
		default:
			s.addOwn(p.first, p.end)
		}
		s.sizes[name] = s.block - first
	}
	if withTurn {
		s.addOwn(turnTerm, turnTerm+1)
	}
	return s
}

func (s *Set) link(term graph.Input, weight int, sign graph.Input) {
	p := &s.parts[max(term, -term)]
	p[slices.Index(p[:], 0)] = int32(weight+1) * int32(sign) * int32(cmp.Compare(term, 0))
}

func (s *Set) addOwn(first, end graph.Input) {
	for term := first; term < end; term++ {
		s.link(term, s.block, 1)
		s.block++
	}
}

func (s *Set) addMaterial() {
	s.material, s.block = s.block, s.block+len(Valued)
	weightOf := func(k board.Kind) int { return s.material + slices.Index(Valued, k) }
	for i, both := range s.pairs.first {
		if piece := places[both[0]].piece; both[0] == both[1] && piece.Kind() != board.King {
			s.link(firstPair+graph.Input(i), weightOf(piece.Kind()), signOf(piece.Side()))
		}
	}
	for kind := board.PromotedPawn; kind <= board.PromotedSilver; kind++ {
		term := promotedTerms + graph.Input(kind-board.PromotedPawn)
		s.link(term, weightOf(kind), 1)
		s.link(term, weightOf(board.Gold), -1)
	}
}

// addPairs numbers a plane's weights as the terms first come to them.
func (s *Set) addPairs(plane plane) {
	var weights []int32 // by key, plus 1
	for i, both := range s.pairs.first {
		p := pair{places[both[0]], places[both[1]]}
		if !plane.covers(p) {
			continue
		}
		all := p.images()
		key, sign := lowest(&all, plane.key)
		if sign == 0 {
			continue
		} else if key >= len(weights) {
			weights = append(weights, make([]int32, key+1-len(weights))...)
		}
		if weights[key] == 0 {
			s.block++
			weights[key] = int32(s.block)
		}
		s.link(firstPair+graph.Input(i), int(weights[key]-1), sign)
	}
}

// Size returns the number of weights.
func (s *Set) Size() int { return blocks * s.block }

// PlaneSize returns the number of a plane's weights in each block.
func (s *Set) PlaneSize(name string) int { return s.sizes[name] }

// Material returns where the values of the [Valued] kinds start, if they are there.
func (s *Set) Material() (first int, found bool) { return s.material, s.material >= 0 }

// AppendFeatures defines the features. All else in this package is a faster way to them.
func (s *Set) AppendFeatures(features []eval.Feature, b *board.Board) []eval.Feature {
	var attacks AttackMap
	var others activity
	attacks.Compute(b)
	others.find(&attacks)
	terms, pieces := slices.Clone(others.list()), itemsOf(&b.Layout)
	for i, one := range pieces.list() {
		for _, other := range pieces.list()[i:] {
			terms = append(terms, s.pairs.terms[one][other])
		}
	}

	var uses []int32 // twice a weight's place, and 1 more if it counts against
	for _, term := range terms {
		for _, part := range s.parts[max(term, -term)] {
			if part != 0 {
				uses = append(uses, 2*(max(part, -part)-1)+(part^int32(term))>>31&1)
			}
		}
	}
	slices.Sort(uses)
	blend := attacks.blend()
	for block, share := range [blocks]float32{float32(signOf(b.Mover)), blend.Opening, blend.Middle, blend.End} {
		for i, count := 0, int32(0); i < len(uses) && share != 0; i++ {
			count += 1 - 2*(uses[i]&1)
			if last := i+1 == len(uses) || uses[i+1]/2 != uses[i]/2; last && count != 0 {
				features, count = append(features, eval.Feature{Index: int32(block*s.block) + uses[i]/2, Value: share * float32(count)}), 0
			}
		}
	}
	return features
}

// Terms implements [graph.Provider].
func (s *Set) Terms() int { return len(s.parts) }

// Spread implements [graph.Provider].
func (s *Set) Spread(weights []float64, terms []graph.Phases[float32]) {
	all, opening, middle, end := weights, weights[s.block:], weights[2*s.block:], weights[3*s.block:]
	for term, parts := range s.parts {
		var sum graph.Phases[float32]
		for _, part := range parts {
			if part != 0 {
				i, sign := max(part, -part)-1, float64(part>>31|1)
				sum.Opening += float32(sign * (all[i] + opening[i]))
				sum.Middle += float32(sign * (all[i] + middle[i]))
				sum.End += float32(sign * (all[i] + end[i]))
			}
		}
		terms[term] = sum
	}
}

// Gather implements [graph.Provider].
func (s *Set) Gather(terms []graph.Phases[int64], gradients []int64) {
	all, opening, middle, end := gradients, gradients[s.block:], gradients[2*s.block:], gradients[3*s.block:]
	for term, parts := range s.parts {
		for _, part := range parts {
			if gradient := terms[term]; part != 0 {
				i, sign := max(part, -part)-1, int64(part>>31|1)
				all[i] += sign * (gradient.Opening + gradient.Middle + gradient.End)
				opening[i] += sign * gradient.Opening
				middle[i] += sign * gradient.Middle
				end[i] += sign * gradient.End
			}
		}
	}
}
