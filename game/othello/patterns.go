package othello

import (
	"slices"

	"github.com/evallab/evallab/eval"
	"github.com/evallab/evallab/game"
	"github.com/evallab/evallab/game/othello/internal/board"
	"github.com/evallab/evallab/game/othello/internal/pattern"
	"github.com/evallab/evallab/game/othello/internal/simd"
)

const patternsName = "patterns"

// patterns counts how often each content of each shape is on the board.
type patterns struct {
	*staged
	tables *pattern.Tables
	planes []patternPlane
}

// patternPlane is a shape or else some counts.
type patternPlane struct {
	shape *pattern.Shape
	countPlane
}

func (p patternPlane) size() int {
	if p.shape != nil {
		return p.shape.Classes
	}
	return (p.end - p.first) * p.values
}

func newPatterns(spec eval.FeatureSpec, set *pattern.Set) *patterns {
	f := &patterns{staged: newStaged(spec, func(name string) int { return planeNamed(set, name).size() }), tables: set.Tables()}
	for _, name := range spec.Planes {
		f.planes = append(f.planes, planeNamed(set, name))
	}
	return f
}

func (f *patterns) AppendFeatures(features []eval.Feature, p game.Position) []eval.Feature {
	b, stage := boardOf(p), f.Stage(p)
	var contents pattern.Contents
	simd.Read(f.tables, b, &contents)
	values := countsOf(b, b.Moves(), b.Passed().Moves())
	for i := range f.planes {
		plane, first := &f.planes[i], f.Start(stage, i)
		if plane.shape != nil {
			features = appendShape(features, first, plane.shape, &contents)
		}
		for i, value := range values[plane.first:plane.end] {
			features = append(features, eval.Feature{Index: int32(first + i*plane.values + value), Value: 1})
		}
	}
	return f.AppendSideToMove(features, stage, 1)
}

// appendShape appends the classes of a shape's instances in rising order, each
// with how often it occurs.
func appendShape(features []eval.Feature, first int, shape *pattern.Shape, contents *pattern.Contents) []eval.Feature {
	var room [8]uint16
	classes, class := room[:shape.End-shape.First], shape.Class
	for i, content := range contents[shape.First:shape.End] {
		classes[i] = class[content]
	}
	sortClasses(&room, len(classes))
	features = slices.Grow(features, len(classes))
	added, n := features[len(features):cap(features)], 0
	for i, class := range classes {
		if i > 0 && class == classes[i-1] {
			added[n-1].Value++
		} else {
			added[n], n = eval.Feature{Index: int32(first + int(class)), Value: 1}, n+1
		}
	}
	return features[:len(features)+n]
}

// sortClasses sorts 2, 4 or 8 by Batcher's network, since a sort that branches
// would be mispredicted on every shape.
func sortClasses(s *[8]uint16, n int) {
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

// patternEvaluator never changes once it is built.
type patternEvaluator struct {
	tables *pattern.Tables
	// start says where each instance finds its shape in stageWeights.contents.
	start []int
	// byDiscs points to the stage for each number of discs played.
	byDiscs [board.Squares]*stageWeights
}

// stageWeights has a weight for every content, so that mirror images need no
// second lookup. Planes that are not in use weigh 0.
type stageWeights struct {
	contents   []float32
	counts     [counts][countValues]float32
	sideToMove float32
}

// Compile implements [eval.Compiler].
func (f *patterns) Compile(weights []float64) eval.Evaluator {
	e, size := &patternEvaluator{tables: f.tables, start: make([]int, f.tables.Instances)}, 0
	for _, shape := range f.tables.Shapes {
		for instance := shape.First; instance < shape.End; instance++ {
			e.start[instance] = size
		}
		size += len(shape.Class)
	}
	stages := make([]*stageWeights, f.Spec().StageCount())
	for discs := range e.byDiscs {
		stage := int(f.byDiscs[discs])
		if stages[stage] == nil {
			stages[stage] = f.unfold(f.StageWeights(weights, stage), e, size)
		}
		e.byDiscs[discs] = stages[stage]
	}
	return e
}

func (f *patterns) unfold(weights []float64, e *patternEvaluator, size int) *stageWeights {
	s := &stageWeights{contents: make([]float32, size)}
	for slot, plane := range f.planes {
		own := weights[f.Start(0, slot):]
		if plane.shape != nil {
			contents := s.contents[e.start[plane.shape.First]:]
			for content, class := range plane.shape.Class {
				contents[content] = float32(own[class])
			}
		}
		for i := range (plane.end - plane.first) * plane.values {
			s.counts[plane.first+i/plane.values][i%plane.values] = float32(own[i])
		}
	}
	if f.Spec().SideToMove {
		s.sideToMove = float32(weights[len(weights)-1])
	}
	return s
}

// Share implements [eval.Sharer].
func (e *patternEvaluator) Share() eval.Evaluator { return e }

func (e *patternEvaluator) Evaluate(p game.Position) float64 { return e.evaluate(boardOf(p)) }

func (e *patternEvaluator) evaluate(b board.Board) float64 {
	var contents pattern.Contents
	simd.Read(e.tables, b, &contents)
	stage := e.byDiscs[discsPlayed(b)]
	// Two sums, so that an addition need not wait for the one before.
	weights, sum, other := stage.contents, stage.sideToMove, float32(0)
	for instance, start := range e.start {
		sum, other = other, sum+weights[start+int(contents[instance])]
	}
	for i, value := range countsOf(b, b.Moves(), b.Passed().Moves()) {
		sum += stage.counts[i][value]
	}
	return float64(sum + other)
}
