package othello

import (
	"math/bits"
	"slices"

	"github.com/evallab/evallab/eval"
	"github.com/evallab/evallab/game"
	"github.com/evallab/evallab/game/othello/internal/board"
)

const (
	classicName = "classic"
	fiveName    = "five_parameters"
)

// measure is a named amount of something that the mover has.
type measure struct {
	name string
	of   func(board.Board) float32
}

func namesOf(measures []measure) (names []string) {
	for _, m := range measures {
		names = append(names, m.name)
	}
	return names
}

func mobility(b board.Board) int { return bits.OnesCount64(b.Moves()) }

func countOf(squares uint64) float32 { return float32(bits.OnesCount64(squares)) }

func countMoves(b board.Board) float32 { return float32(mobility(b)) }

var classicMeasures = []measure{
	{"mobility", countMoves},
	{"stable", func(b board.Board) float32 { return countOf(b.Stable()) }},
	{"corners", func(b board.Board) float32 { return countOf(b.Own & board.Corners) }},
	{"openness", func(b board.Board) float32 { return float32(b.Openness()) }},
}

// fiveMeasures are those of Ohfude: board position, centring, straightness, the
// number of discs and the number of moves.
var fiveMeasures = []measure{
	{"bp", func(b board.Board) float32 {
		return float32(6*countOf(b.Own&board.Corners)) - float32(2*countOf(b.Own&board.NextToCorners))
	}},
	{"ct", board.Board.Scatter},
	{"st", func(b board.Board) float32 { return float32(b.Straightness()) }},
	{"kn", func(b board.Board) float32 { return countOf(b.Own) }},
	{"cn", countMoves},
}

// leads has one feature for each measure: the mover's amount minus the opponent's.
type leads struct {
	*staged
	measures []measure
	gain     float64
}

func newLeads(spec eval.FeatureSpec, all []measure, gain float64) *leads {
	f := &leads{staged: newStaged(spec, func(string) int { return 1 }), gain: gain}
	for _, name := range spec.Planes {
		f.measures = append(f.measures, all[slices.Index(namesOf(all), name)])
	}
	return f
}

func (f *leads) AppendFeatures(features []eval.Feature, p game.Position) []eval.Feature {
	b, stage := boardOf(p), f.Stage(p)
	for i, m := range f.measures {
		if lead := m.of(b) - m.of(b.Passed()); lead != 0 {
			features = append(features, eval.Feature{Index: int32(f.Start(stage, i)), Value: lead})
		}
	}
	return f.AppendSideToMove(features, stage, 1)
}

// UsualGain is the online learner's default gain, which suits features of this size.
func (f *leads) UsualGain() float64 { return f.gain }
