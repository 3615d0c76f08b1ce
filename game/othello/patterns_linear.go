package othello

import (
	"math/bits"
	"slices"

	"github.com/evallab/evallab/eval"
	"github.com/evallab/evallab/game"
	"github.com/evallab/evallab/game/othello/internal/board"
	"github.com/evallab/evallab/game/othello/internal/pattern"
	"github.com/evallab/evallab/game/othello/internal/simd"
	"github.com/evallab/evallab/internal/nn/quantised"
)

// patternEvaluator is a linear model in floats. It never changes once it is built.
type patternEvaluator struct {
	set    *pattern.Set
	tables *pattern.Tables
	// starts and countStarts say where each lookup finds its plane in stageWeights.rows.
	starts, countStarts []int
	emptiesStart        int
	// byDiscs points to the stage for each number of discs played.
	byDiscs [board.Squares]*stageWeights
}

// stageWeights has a weight for every content, so that mirror images need no
// second lookup. Planes that are not in use weigh 0.
type stageWeights struct {
	rows       []float32
	sideToMove float32
}

// Compile implements [eval.Compiler].
func (f *patterns) Compile(weights []float64) eval.Evaluator {
	tables, lookups := f.unfolded()
	features, starts := []int32(nil), make([]int, len(tables))
	for i, table := range tables {
		starts[i], features = len(features), append(features, table...)
	}
	e := &patternEvaluator{set: f.set, tables: f.tables, emptiesStart: starts[len(starts)-1]}
	for _, table := range lookups {
		e.starts = append(e.starts, starts[table])
	}
	e.starts, e.countStarts = e.starts[:f.tables.Instances], e.starts[f.tables.Instances:]
	stages := make([]*stageWeights, f.Spec().StageCount())
	for discs := range e.byDiscs {
		stage := int(f.byDiscs[discs])
		if stages[stage] == nil {
			stages[stage] = f.stageWeights(f.StageWeights(weights, stage), features)
		}
		e.byDiscs[discs] = stages[stage]
	}
	return e
}

func (f *patterns) stageWeights(weights []float64, features []int32) *stageWeights {
	s := &stageWeights{rows: make([]float32, len(features))}
	for row, feature := range features {
		if feature != quantised.None {
			s.rows[row] = float32(weights[feature])
		}
	}
	if f.Spec().SideToMove {
		s.sideToMove = float32(weights[len(weights)-1])
	}
	return s
}

// unfolded returns, for every plane of the set, the feature within a stage of each content or count.
// It also names the plane of each instance, and then of each count.
func (f *patterns) unfolded() (tables [][]int32, lookups []int) {
	for _, plane := range planesOf(f.set) {
		rows, instances := plane.size, plane.end-plane.first
		if plane.shape != nil {
			rows, instances = len(plane.shape.Class), plane.shape.End-plane.shape.First
		}
		tables, lookups = append(tables, slices.Repeat([]int32{quantised.None}, rows)), append(lookups, slices.Repeat([]int{plane.number}, instances)...)
	}
	for slot, plane := range f.planes {
		for row := range tables[plane.number] {
			index := row
			if plane.shape != nil {
				index = int(plane.shape.Class[row])
			}
			tables[plane.number][row] = int32(f.Start(0, slot) + index)
		}
	}
	return tables, lookups
}

// Share implements [eval.Sharer].
func (e *patternEvaluator) Share() eval.Evaluator { return e }

func (e *patternEvaluator) Evaluate(p game.Position) float64 { return e.evaluate(boardOf(p)) }

func (e *patternEvaluator) evaluate(b board.Board) float64 {
	var contents pattern.Contents
	simd.Read(e.tables, b, &contents)
	stage := e.byDiscs[discsPlayed(b)]
	// Two sums, so that an addition need not wait for the one before.
	weights, sum, other := stage.rows, stage.sideToMove, float32(0)
	for instance, start := range e.starts {
		sum, other = other, sum+weights[start+int(contents[instance])]
	}
	var counts pattern.Counts
	e.set.Count(&counts, b, b.Moves(), b.Passed().Moves())
	for i, start := range e.countStarts {
		sum += weights[start+int(counts[i])]
	}
	sum += weights[e.emptiesStart+bits.OnesCount64(b.Empty())%e.set.Empties.Size]
	return float64(sum + other)
}
