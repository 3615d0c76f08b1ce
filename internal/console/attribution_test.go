package console

import (
	"math"
	"slices"
	"testing"

	"github.com/evallab/evallab/eval"
	"github.com/evallab/evallab/game"
	"github.com/evallab/evallab/game/blokus"
	"github.com/evallab/evallab/game/othello"
	"github.com/evallab/evallab/internal/compute/stream"
	"github.com/evallab/evallab/internal/program/registry"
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

func minimax(evaluator eval.Evaluator, p game.Position, depth int) float64 {
	if outcome, over := p.Outcome(); over {
		return eval.OutcomeValue(outcome)
	} else if depth == 0 {
		return evaluator.Evaluate(p)
	}
	best := math.Inf(-1)
	for _, m := range p.AppendMoves(nil) {
		p.Play(m)
		best = max(best, -minimax(evaluator, p, depth-1))
		p.Undo()
	}
	return best
}

func TestTheBestMovesAreThoseOfMinimax(t *testing.T) {
	g := othello.Game{}
	m := randomModel(t, g, eval.FeatureSpec{Name: "classic", Planes: []string{"mobility", "openness"}})
	for plies := 3; plies < 60; plies += 5 {
		p, depth := selfplay.Opening(g, plies, stream.New(2, "position", plies)).End(), 1+plies%3
		var want []float64
		for _, move := range p.AppendMoves(nil) {
			want = append(want, -minimax(m.Evaluator(), game.Record{Start: p, Moves: []game.Move{move}}.End(), depth-1))
		}
		slices.Sort(want)
		slices.Reverse(want)
		best, err := bestMoves(t.Context(), m, p, depth, 3)
		if err != nil || !slices.EqualFunc(best, want[:min(3, len(want))], func(c candidate, value float64) bool {
			return c.Output == value && math.Abs(c.WinRate-m.Sigmoids[0].At(value)) < 1e-9
		}) {
			t.Errorf("after %d plies: got %v (%v), want %v", plies, best, err, want)
		}
	}
}

func TestANetworkIsExplainedWithItsPolicy(t *testing.T) {
	m, err := blokus.Game{}.DefaultModel()
	if err != nil {
		t.Fatal(err)
	}
	p, priors := selfplay.Opening(blokus.Game{}, 12, stream.New(1, "position", 0)).End(), 0.0
	best, err := bestMoves(t.Context(), m, p, 1, 10_000)
	for _, c := range best {
		priors += c.Prior
	}
	if groups := ablateGroups(m, p); err != nil || math.Abs(priors-1) > 1e-3 || groups[0].Name != "cells" || groups[0].Adds == 0 {
		t.Errorf("the priors add up to %v, and the groups are %v (%v)", priors, groups, err)
	}
}
