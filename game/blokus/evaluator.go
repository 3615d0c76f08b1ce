package blokus

import (
	"math"

	"github.com/evallab/evallab/eval"
	"github.com/evallab/evallab/game"
	"github.com/evallab/evallab/game/blokus/internal/board"
	"github.com/evallab/evallab/game/blokus/internal/simd"
)

// evaluator is the fast path of the influence features. It unfolds the weights
// onto the board, where a kernel adds up those under each plane.
type evaluator struct {
	spec   eval.FeatureSpec
	stages []stageWeights
}

type stageWeights struct {
	// cells adds up to the first player's advantage, in multiples of unit.
	cells      *board.Weights
	unit       float64
	sideToMove float64
}

// Compile implements [eval.Compiler].
func (f *influence) Compile(weights []float64) eval.Evaluator {
	e := &evaluator{spec: f.Spec()}
	for stage := range e.spec.StageCount() {
		e.stages = append(e.stages, f.unfold(f.StageWeights(weights, stage)))
	}
	return e
}

func (f *influence) unfold(weights []float64) stageWeights {
	weightOf := func(slot int, side game.Side, c board.Cell) float64 {
		return weights[slot*planeSize+int(folded[side][c])] + weights[slot*planeSize+sharedIndex]
	}
	// The sum stays inside an int32 even if every cell of every plane adds to it.
	const largestSum = 1 << 30
	total := 0.0
	for slot := range f.planes {
		for c := range board.All().Each() {
			total += 2 * math.Abs(weightOf(slot, game.First, c))
		}
	}
	stage := stageWeights{cells: new(board.Weights), unit: max(total/largestSum, math.SmallestNonzeroFloat64)}
	for slot, plane := range f.planes {
		for c := range board.All().Each() {
			stage.cells[game.First][plane][c] = int32(math.Round(weightOf(slot, game.First, c) / stage.unit))
			stage.cells[game.Second][plane][c] = -int32(math.Round(weightOf(slot, game.Second, c) / stage.unit))
		}
	}
	if f.Spec().SideToMove {
		stage.sideToMove = sideToMoveValue * weights[len(weights)-1]
	}
	return stage
}

func (e *evaluator) Evaluate(p game.Position) float64 {
	s := p.(*position).now()
	stage := &e.stages[e.spec.StageAt(s.ply)]
	sum := simd.Weigh(&s.board, stage.cells)
	if s.mover() == game.Second {
		sum = -sum
	}
	return float64(sum)*stage.unit + stage.sideToMove
}
