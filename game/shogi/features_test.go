package shogi_test

import (
	"maps"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/evallab/evallab/eval"
	"github.com/evallab/evallab/game"
	"github.com/evallab/evallab/internal/compute/stream"
)

func featureSet(t testing.TB, name string, planes ...string) eval.FeatureSet {
	t.Helper()
	specs := rules.FeatureSpecs()
	spec := specs[slices.IndexFunc(specs, func(s eval.FeatureSpec) bool { return s.Name == name })]
	if planes != nil {
		spec.Planes, spec.SideToMove = planes, false
	}
	set, err := eval.NewFeatureSet(rules, spec)
	if err != nil {
		t.Fatal(err)
	}
	return set
}

func TestPiecesProgressAndSafety(t *testing.T) {
	// The dragon attacks 3a, 3b, 2c, 1c and, next to the king, 2b: a danger of 6. With a
	// gold and two pawns in hand, the progress is (2 x 6 + 4 + 2) / 64.
	const progress = 18.0 / 64
	set, got := featureSet(t, "king_safety"), map[string]float32{}
	for _, f := range set.AppendFeatures(nil, at(t, "8k/9/6+R2/9/9/9/9/9/K8 w G2p")) {
		got[set.Spec().Planes[f.Index]] = f.Value
	}
	want := map[string]float32{
		"pawn": 2, "gold": -1, "dragon": -1, "late_pawn": 2 * progress, "late_gold": -progress, "late_dragon": -progress, "king_safety": -6 * progress,
	}
	if !maps.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestTheLargeSetCountsMaterialAsTheSmallOneDoes(t *testing.T) {
	small, large := featureSet(t, "material"), featureSet(t, "relations", "material")
	for _, p := range randomPositions(t, 2) {
		ofAllPhases := slices.DeleteFunc(large.AppendFeatures(nil, p), func(f eval.Feature) bool { return int(f.Index) >= small.Size() })
		if want := small.AppendFeatures(nil, p); !slices.Equal(ofAllPhases, want) {
			t.Fatalf("%s: got %v, want %v", sfenOf(p), ofAllPhases, want)
		}
	}
}

// images returns a position mirrored, and with the board turned and the sides exchanged.
func images(t *testing.T, p game.Position) []game.Position {
	t.Helper()
	parts := strings.Fields(sfenOf(p))[1:]
	ranks := strings.Split(parts[0], "/")
	for i, rank := range ranks {
		ranks[i] = ""
		for cell := 0; cell < len(rank); {
			size := 1 + strings.Count(rank[cell:cell+1], "+")
			ranks[i], cell = rank[cell:cell+size]+ranks[i], cell+size
		}
	}
	mirrored := at(t, strings.Join(ranks, "/")+" "+parts[1]+" "+parts[2])
	slices.Reverse(ranks)
	return []game.Position{mirrored, at(t, swapCase(strings.Join(ranks, "/"))+map[string]string{"b": " w ", "w": " b "}[parts[1]]+swapCase(parts[2]))}
}

func TestFeaturesAreAlikeForBothSidesAndMirrorImages(t *testing.T) {
	for _, spec := range rules.FeatureSpecs() {
		set := featureSet(t, spec.Name)
		for i, p := range randomPositions(t, 4) {
			if _, mapsItsImages := set.(eval.Mirrored); i%5 != 0 || mapsItsImages {
				continue
			}
			for _, image := range images(t, p) {
				if !slices.Equal(set.AppendFeatures(nil, p), set.AppendFeatures(nil, image)) {
					t.Fatalf("%s: %s differs from %s", spec.Name, sfenOf(p), sfenOf(image))
				}
			}
		}
	}
}

func TestSharedPlanesSeeAShapeWhereverItStands(t *testing.T) {
	for plane, alike := range map[string][2]bool{"pair": {false, false}, "pair_offset": {true, true}, "ranks": {true, false}} {
		set := featureSet(t, "relations", plane)
		here := set.AppendFeatures(nil, at(t, "9/9/9/9/9/9/2S6/3G5/9 b -"))
		for i, there := range []string{"9/9/9/9/9/9/3S5/4G4/9 b -", "9/9/9/9/9/2S6/3G5/9/9 b -"} {
			if len(here) == 0 || slices.Equal(here, set.AppendFeatures(nil, at(t, there))) != alike[i] {
				t.Errorf("%s at %s: want alike to be %v", plane, there, alike[i])
			}
		}
	}
}

func TestTheFastEvaluatorIsExactInAnyOrderOfPositions(t *testing.T) {
	model, random := eval.Model{Features: featureSet(t, "relations")}, stream.New(1, "weights", 0)
	if model.Features.Size() < 1_000_000 {
		t.Errorf("there are only %d weights", model.Features.Size())
	}
	for range model.Features.Size() {
		model.Weights = append(model.Weights, float64(random.IntN(8001)-4000)/4)
	}
	evaluator, positions := model.Evaluator(), randomPositions(t, 4)
	sum := 0.0
	for i := range 1500 {
		p := positions[i%len(positions)]
		if i%3 == 0 {
			p = positions[random.IntN(len(positions))]
		}
		if fast, slow := evaluator.Evaluate(p), eval.Dot(model.Weights, model.Features.AppendFeatures(nil, p)); fast != slow {
			t.Fatalf("%s: %v, and by the features %v", sfenOf(p), fast, slow)
		}
		sum += math.Abs(evaluator.Evaluate(p))
	}
	// This pins the features and the order of their weights, on which every stored model rests.
	if want := 4.9607548515625e+07; sum != want {
		t.Errorf("the values add up to %v, want %v", sum, want)
	}
}

func TestTheEmbeddedModelIsSmallAndLikesMaterial(t *testing.T) {
	model, err := rules.DefaultModel()
	if err != nil {
		t.Fatal(err)
	}
	if file, err := model.Encode(); err != nil || len(file) > 4_000_000 {
		t.Errorf("%d bytes, %v", len(file), err)
	}
	if bishopUp := model.Evaluator().Evaluate(at(t, "startpos moves 7g7f 3c3d 2g2f 2b7g+ 8h7g 8c8d")); bishopUp < 8*game.PawnPoints {
		t.Errorf("a bishop more is worth %v", bishopUp)
	}
}
