package eval_test

import (
	"bytes"
	"cmp"
	"encoding/json"
	"fmt"
	"os"
	"slices"
	"testing"

	"github.com/evallab/evallab/eval"
	"github.com/evallab/evallab/game"
	"github.com/evallab/evallab/game/blokus"
	"github.com/evallab/evallab/internal/program/registry"
)

// The vectors pin the numbering that model files and other programs rely on, so no flag
// rewrites them. docs/features.md describes both files.

type vectorPosition struct {
	Game     string `json:"game"`
	Note     string `json:"note"`
	Position string `json:"position"`
}

type featureVector struct {
	vectorPosition
	Features struct {
		Name       string   `json:"name"`
		Planes     []string `json:"planes"`
		Stages     []int    `json:"stages"`
		SideToMove bool     `json:"side_to_move"`
	} `json:"features"`
	Stage   int       `json:"stage"`
	Size    int       `json:"size"`
	Indices []int32   `json:"indices"`
	Values  []float64 `json:"values"`
}

type policyVector struct {
	vectorPosition
	Moves  []string  `json:"moves"`
	Logits []float32 `json:"logits"`
}

func readVectors[V featureVector | policyVector](t *testing.T, name string) (vectors []V) {
	t.Helper()
	file, err := os.ReadFile("../docs/vectors/" + name)
	if err != nil {
		t.Fatal(err)
	}
	for line := range bytes.Lines(file) {
		var v V
		if err := json.Unmarshal(line, &v); err != nil {
			t.Fatalf("%s, line %d: %v", name, len(vectors)+1, err)
		}
		vectors = append(vectors, v)
	}
	if len(vectors) == 0 {
		t.Fatalf("%s is empty", name)
	}
	return vectors
}

func (v vectorPosition) parse(t *testing.T) (game.Game, game.Position) {
	t.Helper()
	g, err := registry.Find(v.Game)
	if err != nil {
		t.Fatal(err)
	}
	record, err := g.ParseLine(v.Position)
	if err != nil {
		t.Fatal(err)
	}
	return g, record.End()
}

func TestFeaturesMatchTheirVectors(t *testing.T) {
	for i, v := range readVectors[featureVector](t, "features.jsonl") {
		t.Run(fmt.Sprintf("line %d %s %s", i+1, v.Features.Name, v.Note), v.check)
	}
}

func (v featureVector) check(t *testing.T) {
	g, p := v.parse(t)
	set, err := eval.NewFeatureSet(g, eval.FeatureSpec(v.Features))
	if err != nil {
		t.Fatal(err)
	}
	if stage, size := set.Stage(p), set.Size(); stage != v.Stage || size != v.Size {
		t.Errorf("got stage %d and size %d, want %d and %d", stage, size, v.Stage, v.Size)
	}
	got := set.AppendFeatures(nil, p)
	slices.SortFunc(got, func(a, b eval.Feature) int { return cmp.Compare(a.Index, b.Index) })
	if len(got) != len(v.Indices) || len(got) != len(v.Values) {
		t.Fatalf("got %d features, want %d indices and %d values", len(got), len(v.Indices), len(v.Values))
	}
	for i, f := range got {
		if f.Index != v.Indices[i] || float64(f.Value) != v.Values[i] {
			t.Fatalf("got %v at index %d, want %v at index %d", f.Value, f.Index, v.Values[i], v.Indices[i])
		}
	}
}

func TestEveryBuiltInSetHasVectors(t *testing.T) {
	vectors := readVectors[featureVector](t, "features.jsonl")
	for _, g := range registry.Games() {
		provider, ok := g.(eval.FeatureProvider)
		if !ok {
			continue
		}
		for _, spec := range provider.FeatureSpecs() {
			// Asking for all the planes also catches a new plane in an old set.
			if !slices.ContainsFunc(vectors, func(v featureVector) bool {
				return v.Game == g.Name() && v.Features.Name == spec.Name && slices.Equal(v.Features.Planes, spec.Planes)
			}) {
				t.Errorf("%s's %s has no vector with all of its planes", g.Name(), spec.Name)
			}
		}
	}
}

func TestThePolicyMatchesItsVectors(t *testing.T) {
	model, err := blokus.Game{}.DefaultModel()
	if err != nil {
		t.Fatal(err)
	}
	network, ok := model.Evaluator().(eval.Forecaster)
	if !ok || !model.HasPolicy() {
		t.Fatal("the embedded model has no policy")
	}
	for _, v := range readVectors[policyVector](t, "policy.jsonl") {
		_, p := v.parse(t)
		moves := make([]game.Move, len(v.Moves))
		for i, text := range v.Moves {
			if moves[i], err = p.ParseMove(text); err != nil {
				t.Fatal(err)
			}
		}
		if got := network.AppendLogits(nil, p, moves); !slices.Equal(got, v.Logits) {
			t.Errorf("%s: got the logits %v, want %v", v.Note, got, v.Logits)
		}
	}
}
