package othello

import (
	"github.com/evallab/evallab/eval"
	"github.com/evallab/evallab/game"
	"github.com/evallab/evallab/game/othello/internal/board"
	"github.com/evallab/evallab/game/othello/internal/pattern"
)

// patternEvaluator never changes once it is built.
type patternEvaluator struct {
	tables *pattern.Tables
	// start says where each instance finds its shape in stageWeights.contents.
	start [pattern.Instances]int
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
	e, size := &patternEvaluator{tables: f.tables}, 0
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
	e.tables.Read(b, &contents)
	stage := e.byDiscs[discsPlayed(b)]
	// Two sums, so that an addition need not wait for the one before.
	weights, sum, other := stage.contents, stage.sideToMove, float32(0)
	for instance, start := range &e.start {
		sum, other = other, sum+weights[start+int(contents[instance])]
	}
	for i, value := range countsOf(b) {
		sum += stage.counts[i][value]
	}
	return float64(sum + other)
}
