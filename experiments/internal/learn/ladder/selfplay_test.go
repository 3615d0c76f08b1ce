package ladder

import (
	"math"
	"slices"
	"testing"

	"github.com/evallab/evallab/eval"
	"github.com/evallab/evallab/experiments/internal/work"
	"github.com/evallab/evallab/game"
	"github.com/evallab/evallab/internal/compute/stream"
	"github.com/evallab/evallab/internal/fit"
	"github.com/evallab/evallab/internal/fit/dataset"
	"github.com/evallab/evallab/internal/search"
	"github.com/evallab/evallab/internal/search/puct"
	"github.com/evallab/evallab/internal/testutil/tictactoe"
)

var noughts = tictactoe.Game{}

func untrained(t *testing.T) *eval.Model {
	t.Helper()
	features, err := eval.NewFeatureSet(noughts, noughts.FeatureSpecs()[0])
	if err != nil {
		t.Fatal(err)
	}
	return fit.NewNetwork(noughts, features, eval.Network{Layers: []int{64, 32}}, eval.WinRate, 1)
}

func playGames(t *testing.T, m *eval.Model, s selfPlaySettings, games int, seed uint64) (all []dataset.Game) {
	t.Helper()
	teacher := newSelfPlayer(noughts, work.ForPlay(m), puct.Settings{Exploration: 0.6}, s)
	for i := range games {
		record, labels, err := teacher.Play(t.Context(), stream.New(seed, "game", i))
		if err != nil {
			t.Fatal(err)
		}
		all = append(all, dataset.Game{Record: record, Part: dataset.Training, Labels: labels})
	}
	return all
}

func TestLabelsBlendSearchesWithWhatCameAfter(t *testing.T) {
	var labels dataset.Labels
	steps := []step{{Value: search.Value{WinRate: 0.5}}, {Value: search.Value{WinRate: 0.25, Stones: -2}}, {search.Value{WinRate: 1, Stones: 6}, true}}
	blend(&labels, 1, steps, search.Value{WinRate: 1, Stones: 9}, 0.5)
	if !slices.Equal(labels.WinRates[1:], dataset.Column{0.6875, 0.125, 1}) || !slices.Equal(labels.StoneDiffs[1:], dataset.Column{2, -4, 6}) || !math.IsNaN(labels.WinRate(0)) {
		t.Errorf("got %v", labels)
	}
}

func TestLabelsAreResultsAtLambda1AndExactWhereSolved(t *testing.T) {
	solver := search.NewSolver(noughts)
	for empties, want := range map[int]func(dataset.Game, int, game.Position) float64{
		0: func(g dataset.Game, i int, _ game.Position) float64 { return g.Outcomes().StoneDiffs.At(i) },
		9: func(_ dataset.Game, _ int, p game.Position) float64 {
			v, _ := solver.Value(t.Context(), p)
			return float64(v)
		},
	} {
		labelled := 0
		for _, g := range playGames(t, untrained(t), selfPlaySettings{Simulations: 4, Candidates: 2, RandomPlies: 2, Lambda: 1, SolveEmpties: empties}, 30, 1) {
			for i, p := range g.Positions() {
				drawn, chosen := g.Choices.At(i)
				if got := g.StoneDiffs.At(i); math.IsNaN(got) {
					if i >= 2 || chosen {
						t.Fatalf("move %d has no label", i)
					}
				} else if labelled++; math.Abs(got-want(g, i, p)) > 1e-5 || chosen != (i < 8) || int(slices.Max(drawn[:])) >= 9-i {
					t.Fatalf("from %d empties, move %d has %v and %v, want %v", empties, i, got, drawn, want(g, i, p))
				}
			}
		}
		if labelled < 100 {
			t.Errorf("only %d labels", labelled)
		}
	}
}

func TestANetworkTeachesItselfTheValuesOfPerfectPlay(t *testing.T) {
	m, solver, s := untrained(t), search.NewSolver(noughts), selfPlaySettings{Simulations: 16, Candidates: 8, RandomPlies: 5, Lambda: 0.5}
	test := playGames(t, m, s, 100, 0)
	meanError := func() float64 {
		evaluator, sum, n := m.Evaluator(), 0.0, 0.0
		for _, g := range test {
			for _, p := range g.Positions() {
				value, _ := solver.Value(t.Context(), p)
				sum, n = sum+math.Abs(m.Predict(p, evaluator.Evaluate(p))-game.ByStones(value).Result), n+1
			}
		}
		return sum / n
	}
	before := meanError()
	for generation := range uint64(3) {
		settings := fit.NetworkSettings{Loss: fit.Logistic, Passes: 30, Alpha: 0.03, Seed: generation}
		result, err := fit.Network(t.Context(), fit.Problem{Games: playGames(t, m, s, 1000, 1+generation), Workers: 1}, m, settings, func(float64) {})
		if err != nil {
			t.Fatal(err)
		}
		m.Weights = result.Weights
	}
	if after := meanError(); after > before/2 {
		t.Errorf("the error went from %v to %v", before, after)
	}
}
