package blokus

import (
	"math"
	"slices"

	"github.com/evallab/evallab/eval"
	"github.com/evallab/evallab/game"
	"github.com/evallab/evallab/game/blokus/internal/board"
	"github.com/evallab/evallab/game/blokus/internal/simd"
	"github.com/evallab/evallab/internal/compute/strictmath"
)

const influenceName = "influence"

var planeNames = [board.PlaneCount]string{
	board.Offset00: "d0", board.Offset10: "d1", board.Offset11: "d2",
	board.Offset20: "d3", board.Offset21: "d4", board.Offset30: "d5",
	board.Dead: "dead", board.Score: "score",
}

// A stage's weights are, for each plane in use, one for each folded cell and one
// that all cells share, and last the weight of the side to move.
const (
	foldedCells = board.Size * (board.Size + 1) / 2
	sharedIndex = foldedCells
	planeSize   = foldedCells + 1
)

// sideToMoveValue is about as large as the shared features get, so that its
// weight learns as fast as theirs.
const sideToMoveValue = 30

// folded gives each side's cells an index. Cells that mirror each other in the
// diagonal through both starts share one, and the second player sees the board
// turned half round, so that both start on the same index.
var folded = func() (index [2][board.Stride * board.Stride]uint8) {
	const far = board.Size + 1
	next := uint8(0)
	for row := board.Size; row >= 1; row-- {
		for column := far - row; column <= board.Size; column++ {
			for _, c := range []board.Cell{board.CellAt(column, row), board.CellAt(far-row, far-column)} {
				index[game.First][c] = next
				index[game.Second][board.CellAt(far-c.Column(), far-c.Row())] = next
			}
			next++
		}
	}
	return index
}()

// influence is the mover's planes minus the opponent's.
type influence struct{ staged }

func (f *influence) AppendFeatures(features []eval.Feature, p game.Position) []eval.Feature {
	s := p.(*position).now()
	mover, opponent := s.mover(), s.mover().Other()
	var own, other board.Planes
	s.board.Influence(mover, &own)
	s.board.Influence(opponent, &other)

	stage := f.Stage(p)
	for slot, plane := range f.planes {
		var values [planeSize]int
		for c := range own[plane].Each() {
			values[folded[mover][c]]++
		}
		for c := range other[plane].Each() {
			values[folded[opponent][c]]--
		}
		values[sharedIndex] = own[plane].Count() - other[plane].Count()
		first := f.Start(stage, slot)
		for i, value := range values {
			if value != 0 {
				features = append(features, eval.Feature{Index: int32(first + i), Value: float32(value)})
			}
		}
	}
	return f.AppendSideToMove(features, stage, sideToMoveValue)
}

// SharedWeights returns where in a stage each plane has the weight that its cells share.
func (f *influence) SharedWeights() (indices []int) {
	for i := range f.planes {
		indices = append(indices, i*planeSize+sharedIndex)
	}
	return indices
}

// WeightMaps implements [eval.Mapper].
func (f *influence) WeightMaps(weights []float64) (maps []eval.WeightMap) {
	rows, columns := rowAndColumnNames()
	for stage := range f.Spec().StageCount() {
		stageWeights := f.StageWeights(weights, stage)
		for i, name := range f.Spec().Planes {
			plane := stageWeights[i*planeSize:]
			cells := make([][]float64, board.Size)
			for c := range board.All().Each() {
				fromTop := board.Size - c.Row()
				cells[fromTop] = append(cells[fromTop], plane[folded[game.First][c]])
			}
			maps = append(maps, eval.WeightMap{
				Stage: stage, Plane: name, Shared: plane[sharedIndex], StageNorm: strictmath.Norm(stageWeights),
				Cells: cells, Rows: rows, Columns: columns,
			})
		}
	}
	return maps
}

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
	weightOf := func(slot int, c board.Cell) float64 {
		return weights[slot*planeSize+int(folded[game.First][c])] + weights[slot*planeSize+sharedIndex]
	}
	// The sum stays inside an int32 even if every cell of every plane adds to it.
	const largestSum = 1 << 30
	total := 0.0
	for slot := range f.planes {
		for c := range board.All().Each() {
			total += float64(2 * math.Abs(weightOf(slot, c)))
		}
	}
	stage := stageWeights{unit: max(total/largestSum, math.SmallestNonzeroFloat64)}
	stage.cells = board.NewWeights(func(plane int, c board.Cell) int32 {
		if slot := slices.Index(f.planes, plane); slot >= 0 {
			return int32(math.Round(weightOf(slot, c) / stage.unit))
		}
		return 0
	})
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
	return float64(float64(sum)*stage.unit) + stage.sideToMove
}
