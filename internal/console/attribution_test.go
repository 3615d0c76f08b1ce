package console

import (
	"math"
	"regexp"
	"slices"
	"testing"

	"github.com/evallab/evallab/eval"
	"github.com/evallab/evallab/game"
	"github.com/evallab/evallab/game/blokus"
	"github.com/evallab/evallab/game/othello"
	"github.com/evallab/evallab/internal/compute/stream"
	"github.com/evallab/evallab/internal/program/registry"
	"github.com/evallab/evallab/internal/search"
	"github.com/evallab/evallab/internal/search/analysis"
	"github.com/evallab/evallab/selfplay"
)

func randomModel(t *testing.T, g game.Game, spec eval.FeatureSpec) *eval.Model {
	t.Helper()
	set, err := eval.NewFeatureSet(g, spec)
	if err != nil {
		t.Fatal(err)
	}
	m, random := &eval.Model{Features: set, Sigmoids: slices.Repeat([]eval.Sigmoid{{Slope: 0.01}}, spec.StageCount())}, stream.New(1, "weights", 0)
	for range set.Size() {
		m.Weights = append(m.Weights, random.NormFloat64())
	}
	return m
}

// A set that is built with one plane alone has that plane's features, wherever it puts them.
func TestEachGroupIsItsPlaneAndTheyAddUp(t *testing.T) {
	for _, g := range registry.Games() {
		p := selfplay.Opening(g, 15, stream.New(1, "position", 0)).End()
		for _, spec := range g.(eval.FeatureProvider).FeatureSpecs() {
			m, sum := randomModel(t, g, spec), 0.0
			for i, group := range ablateGroups(m, p) {
				if sum += group.Adds; i == len(spec.Planes) {
					continue
				}
				alone, err := eval.NewFeatureSet(g, eval.FeatureSpec{Name: spec.Name, Planes: []string{group.Name}})
				if err != nil || len(alone.AppendFeatures(nil, p)) != group.Active {
					t.Errorf("%s has %d features in %s (%v)", spec.Name, group.Active, group.Name, err)
				}
			}
			if want := eval.Dot(m.Weights, m.Features.AppendFeatures(nil, p)); math.Abs(sum-want) > 1e-6 {
				t.Errorf("the groups of %s add up to %v, and its output is %v", spec.Name, sum, want)
			}
		}
	}
}

func TestAGroupAddsItsWeightTimesItsFeature(t *testing.T) {
	m := randomModel(t, othello.Game{}, eval.FeatureSpec{Name: "five_parameters", Planes: []string{"bp", "kn"}, SideToMove: true})
	m.Weights = []float64{100, 2, 5}
	record, _ := othello.Game{}.ParseLine("f5") // after which White has one disc to four
	want := []featureGroup{{"bp", 0, 0, 1 / (1 + math.Exp(0.01))}, {"kn", 1, -6, 1 / (1 + math.Exp(-0.05))}, {"side_to_move", 1, 5, 1 / (1 + math.Exp(0.06))}}
	if got := ablateGroups(m, record.End()); !slices.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestANetworkIsExplainedWithItsPolicy(t *testing.T) {
	m, err := blokus.Game{}.DefaultModel()
	if err != nil {
		t.Fatal(err)
	}
	record := selfplay.Opening(blokus.Game{}, 12, stream.New(1, "position", 0))
	e := Explanation{Analyser: analysis.New(analysis.Settings{Game: blokus.Game{}, Model: m, Limits: search.Limits{Nodes: 50}}), Moves: 2}
	var sum float32
	for _, prior := range e.priors(record.End()) {
		sum += prior
	}
	if groups := ablateGroups(m, record.End()); math.Abs(float64(sum)-1) > 1e-3 || groups[0].Name != "cells" || groups[0].Adds == 0 {
		t.Errorf("the priors add up to %v, and the groups are %v", sum, groups)
	}
	shown, err := e.Of(t.Context(), record)
	table := `(?s)Main line after \d+ simulations \(win rate [\d.]+%, \S+ stones\):\s(\S+).*move +win rate +logits +policy +stones +visits +then\n  (\S+) `
	if found := regexp.MustCompile(table).FindStringSubmatch(shown); err != nil || found == nil || found[1] != found[2] {
		t.Errorf("got %v and\n%s", err, shown)
	}
}
