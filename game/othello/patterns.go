package othello

import (
	"math/bits"
	"slices"

	"github.com/evallab/evallab/eval"
	"github.com/evallab/evallab/game"
	"github.com/evallab/evallab/game/othello/internal/pattern"
	"github.com/evallab/evallab/game/othello/internal/simd"
)

const patternsName, extendedName = "patterns", "extended_patterns"

// patterns counts how often each content of each shape is on the board, and each value of each count.
type patterns struct {
	*staged
	set    *pattern.Set
	tables *pattern.Tables
	planes []patternPlane
}

// patternPlane is a shape, some counts, or else the empty squares.
type patternPlane struct {
	// number is its place among all the planes of the set.
	number, size int
	shape        *pattern.Shape
	// The counts are those from first up to end.
	first, end int
}

func (p patternPlane) isEmpties() bool { return p.shape == nil && p.end == 0 }

// planesOf returns all those of a set.
func planesOf(set *pattern.Set) (planes []patternPlane) {
	shapes, first := set.Tables().Shapes, 0
	for i := range shapes {
		planes = append(planes, patternPlane{number: i, size: shapes[i].Classes, shape: &shapes[i]})
	}
	for _, p := range set.CountPlanes {
		planes = append(planes, patternPlane{number: len(planes), size: p.Size, first: first, end: first + p.Lookups})
		first += p.Lookups
	}
	return append(planes, patternPlane{number: len(planes), size: set.Empties.Size})
}

func newPatterns(spec eval.FeatureSpec, set *pattern.Set) *patterns {
	all := planesOf(set)
	named := func(name string) patternPlane { return all[slices.Index(set.Names(), name)] }
	f := &patterns{staged: newStaged(spec, func(name string) int { return named(name).size }), set: set, tables: set.Tables()}
	for _, name := range spec.Planes {
		f.planes = append(f.planes, named(name))
	}
	return f
}

func (f *patterns) AppendFeatures(features []eval.Feature, p game.Position) []eval.Feature {
	b, stage := boardOf(p), f.Stage(p)
	var contents pattern.Contents
	simd.Read(f.tables, b, &contents)
	var counts pattern.Counts
	f.set.Count(&counts, b, b.Moves(), b.Passed().Moves())
	for i := range f.planes {
		var indices [8]uint16
		switch plane, first := &f.planes[i], f.Start(stage, i); {
		case plane.shape != nil:
			class := plane.shape.Class
			for k, content := range contents[plane.shape.First:plane.shape.End] {
				indices[k&7] = class[content]
			}
			features = appendCounted(features, first, &indices, plane.shape.End-plane.shape.First)
		case plane.isEmpties():
			features = append(features, eval.Feature{Index: int32(first + bits.OnesCount64(b.Empty())%plane.size), Value: 1})
		default:
			for k, index := range counts[plane.first:plane.end] {
				indices[k&7] = uint16(index)
			}
			features = appendCounted(features, first, &indices, plane.end-plane.first)
		}
	}
	return f.AppendSideToMove(features, stage, 1)
}

// appendCounted appends the first n indices in rising order, each with how often it occurs.
func appendCounted(features []eval.Feature, first int, indices *[8]uint16, n int) []eval.Feature {
	if n > 1 {
		sortIndices(indices, n)
	}
	features = slices.Grow(features, n)
	added, count := features[len(features):cap(features)], 0
	for i, index := range indices[:n] {
		if i > 0 && index == indices[i-1] {
			added[count-1].Value++
		} else {
			added[count], count = eval.Feature{Index: int32(first + int(index)), Value: 1}, count+1
		}
	}
	return features[:len(features)+count]
}

// sortIndices sorts 2, 4 or 8 by Batcher's network, since a sort that branches
// would be mispredicted on every shape.
func sortIndices(s *[8]uint16, n int) {
	order := func(i, j int) { s[i], s[j] = min(s[i], s[j]), max(s[i], s[j]) }
	if order(0, 1); n == 2 {
		return
	}
	for half := 0; half < n; half += 4 {
		a, b, c, d := s[half&4], s[half&4+1], s[half&4+2], s[half&4+3]
		a, b, c, d = min(a, b), max(a, b), min(c, d), max(c, d)
		a, c, b, d = min(a, c), max(a, c), min(b, d), max(b, d)
		s[half&4], s[half&4+1], s[half&4+2], s[half&4+3] = a, min(b, c), max(b, c), d
	}
	if n == 8 {
		for _, pair := range &[...][2]uint8{{0, 4}, {1, 5}, {2, 6}, {3, 7}, {2, 4}, {3, 5}, {1, 2}, {3, 4}, {5, 6}} {
			order(int(pair[0]&7), int(pair[1]&7))
		}
	}
}

// UsualGain is the online learner's default gain, which suits features of this size.
func (*patterns) UsualGain() float64 { return 0.2 }
