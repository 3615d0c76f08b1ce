package param

import (
	"slices"
	"testing"

	"github.com/evallab/evallab/eval"
	"github.com/evallab/evallab/game/blokus"
	"github.com/evallab/evallab/game/othello"
	"github.com/evallab/evallab/tdmc"
)

func TestParseRange(t *testing.T) {
	for written, want := range map[string]Range{
		"6": {6, 6, 1}, " 4-7 ": {4, 7, 1}, "+(4-7)": {4, 7, 1}, "-(12-13)": {12, 13, -1}, "-6": {6, 6, -1}, "4..7": {4, 7, 1}, "4 – 7": {4, 7, 1},
		"": {}, "0-5": {}, "7-4": {}, "1-61": {}, "(4-7": {}, "4 7": {}, "4-": {}, "99999999999999999999": {},
	} {
		got, err := ParseRange(written, 60)
		if again, _ := ParseRange(got.String(), 60); got != want || again != want || (err == nil) != (want != Range{}) {
			t.Errorf("%q gives %v and %v", written, got, err)
		}
	}
}

func TestAParameterActsOnItsMovesWithTheirSigns(t *testing.T) {
	spec := eval.FeatureSpec{Name: "five_parameters", Planes: []string{"bp", "kn"}, Stages: []int{4}}
	features, _ := eval.NewFeatureSet(othello.Game{}, spec)
	whole := tdmc.NewModel(othello.Game{}, features, tdmc.Settings{})
	whole.Weights[3] = 100 // kn from move 5
	ranges := []Range{{1, 2, 1}, {4, 5, -1}}
	cut, err := Cut(othello.Game{}, whole, ranges...)
	if err != nil {
		t.Fatal(err)
	}
	New(cut.Features, spec, "kn", 0, ranges).Add(cut.Weights, 1)
	New(cut.Features, spec, "kn", 1, ranges).Add(cut.Weights, 10)

	record, _ := othello.Game{}.ParseLine("f5d6c3d3c4f4")
	leaf, _ := othello.Game{}.ParseLine("f5") // where the mover is 3 discs behind
	var got []float64
	for _, root := range record.Positions() {
		evaluator := cut.Evaluator()
		evaluator.(eval.Rooted).SetRoot(root)
		got = append(got, evaluator.Evaluate(leaf.End())/-3)
	}
	if want := []float64{11, 11, 0, -11, 99, 100}; !slices.Equal(got, want) {
		t.Errorf("moves 1 to 6 weigh kn by %v, want %v", got, want)
	}
}

func TestAPlaneOfCellsHasItsSharedWeight(t *testing.T) {
	features, _ := eval.NewFeatureSet(blokus.Game{}, blokus.Game{}.FeatureSpecs()[0])
	m := tdmc.NewModel(blokus.Game{}, features, tdmc.Settings{})
	New(features, features.Spec(), "score", 1, nil).Set(m.Weights, 2)
	record, _ := blokus.Game{}.ParseLine("e9,e10,f10 j5")
	if got := eval.Dot(m.Weights, features.AppendFeatures(nil, record.End())); got != 4 || len(ByStage(features)) != 18 {
		t.Errorf("a lead of two tiles is worth %v", got)
	}
}
