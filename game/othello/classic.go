package othello

import (
	"math/bits"
	"slices"

	"github.com/evallab/evallab/eval"
	"github.com/evallab/evallab/game"
	"github.com/evallab/evallab/game/othello/internal/board"
)

const classicName = "classic"

// measure is a named count of something that the mover has.
type measure struct {
	name string
	of   func(board.Board) int
}

func namesOf(measures []measure) (names []string) {
	for _, m := range measures {
		names = append(names, m.name)
	}
	return names
}

func mobility(b board.Board) int { return bits.OnesCount64(b.Moves()) }

var classicMeasures = []measure{
	{"mobility", mobility},
	{"stable", func(b board.Board) int { return bits.OnesCount64(b.Stable()) }},
	{"corners", func(b board.Board) int { return bits.OnesCount64(b.Own & board.Corners) }},
	{"openness", board.Board.Openness},
}

// classic has one feature for each measure: the mover's count minus the opponent's.
type classic struct {
	*staged
	measures []measure
}

func newClassic(spec eval.FeatureSpec) *classic {
	f := &classic{staged: newStaged(spec, len(spec.Planes))}
	for _, name := range spec.Planes {
		f.measures = append(f.measures, classicMeasures[slices.Index(namesOf(classicMeasures), name)])
	}
	return f
}

func (f *classic) AppendFeatures(features []eval.Feature, p game.Position) []eval.Feature {
	b, stage := boardOf(p), f.Stage(p)
	for i, m := range f.measures {
		if lead := m.of(b) - m.of(b.Passed()); lead != 0 {
			features = append(features, eval.Feature{Index: int32(stage*f.stageSize + i), Value: float32(lead)})
		}
	}
	return f.appendSideToMove(features, stage)
}

// UsualGain suits the online learner to features of this size.
func (*classic) UsualGain() float64 { return 0.02 }
