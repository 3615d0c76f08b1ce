package dataset

import (
	"encoding/json"
	"math"
	"slices"
	"testing"

	"github.com/evallab/evallab/eval"
	"github.com/evallab/evallab/game"
	"github.com/evallab/evallab/game/othello"
	"github.com/evallab/evallab/internal/compute/stream"
	"github.com/evallab/evallab/internal/search"
	"github.com/evallab/evallab/selfplay"
)

var reversi othello.Game

func randomGames(n int) (games []Game) {
	for number := range n {
		g := New(reversi, selfplay.Opening(reversi, 1000, stream.New(1, "game", number)))
		g.Labels = g.Outcomes()
		games = append(games, g)
	}
	return games
}

func sameColumn(a, b Column) bool {
	for i := range max(len(a), len(b)) {
		if !(math.Abs(a.At(i)-b.At(i)) < 1e-4) && (!math.IsNaN(a.At(i)) || !math.IsNaN(b.At(i))) {
			return false
		}
	}
	return true
}

func TestASplitGoesByWholeGames(t *testing.T) {
	games := randomGames(2000)
	split, counts, moved := Split(append(games, games...), 0.2, 0.1, 1), map[Part]float64{}, 0
	for i, g := range Split(games, 0.2, 0.1, 2) {
		if counts[split[i].Part]++; split[i].Part != split[i+len(games)].Part {
			t.Fatalf("two copies of game %d are in different parts", i)
		}
		if g.Part != split[i].Part {
			moved++
		}
	}
	if math.Abs(counts[Validation]-400) > 60 || math.Abs(counts[Test]-200) > 45 || moved < 700 {
		t.Errorf("the parts are %v, and another seed moves %d games", counts, moved)
	}
	if tenth := Split(Sample(games, 0.1), 0.2, 0.1, 1); math.Abs(float64(len(tenth))-200) > 45 || tenth[0].Part+tenth[1].Part == "" {
		t.Errorf("a tenth is %d games", len(tenth))
	}
}

func TestOutcomesAreForTheMover(t *testing.T) {
	for _, g := range randomGames(20) {
		for i, p := range g.Positions() {
			if want, _ := game.OutcomeFor(g.Record.End(), p.Mover()); g.WinRates.At(i) != want.Result || g.StoneDiffs.At(i) != float64(want.StoneDiff) {
				t.Fatalf("%s has a wrong label at ply %d", g.Line, i)
			}
		}
		if g.Record.Moves = g.Record.Moves[:20]; g.Outcomes().WinRates.Any() {
			t.Fatal("an unfinished game has a result")
		}
	}
}

func TestACorrectedGameIsLabelledExactlyFromWhereItWasReplayed(t *testing.T) {
	solver, changed := search.NewSolver(reversi), 0
	for _, g := range randomGames(10) {
		record, err := Correct(t.Context(), g, search.WithSolver(nil, solver, 9), 9)
		exact, errLabel := Labeller{Solver: solver, SolveEmpties: 9}.Label(t.Context(), New(reversi, record), 0)
		if err != nil || errLabel != nil {
			t.Fatal(err, errLabel)
		}
		first, outcomes := slices.IndexFunc(g.Record.Positions(), func(p game.Position) bool { return search.Empties(p) == 9 }), New(reversi, record).Outcomes()
		if !slices.Equal(record.Moves[:first], g.Record.Moves[:first]) || exact.StoneDiffs[:first].Any() || !sameColumn(exact.StoneDiffs[first:], outcomes.StoneDiffs[first:]) {
			t.Errorf("%s is corrected to %s, with the values %v", g.Line, reversi.FormatLine(record), exact.StoneDiffs)
		}
		if outcomes.StoneDiffs[0] != g.StoneDiffs[0] {
			changed++
		}
	}
	if changed == 0 {
		t.Error("no random game changed")
	}
}

func classicModel(t *testing.T, target eval.Target) *eval.Model {
	features, err := eval.NewFeatureSet(reversi, eval.FeatureSpec{Name: "classic", Planes: []string{"mobility", "corners"}})
	if err != nil {
		t.Fatal(err)
	}
	return &eval.Model{Game: "othello", Features: features, Target: target, Weights: []float64{1, 5}, Sigmoids: []eval.Sigmoid{{Slope: 0.1}}}
}

func TestSearchLabelsAreTheTeachersBestChild(t *testing.T) {
	for _, target := range []eval.Target{eval.WinRate, eval.StoneDiff} {
		m, g := classicModel(t, target), randomGames(1)[0]
		labels, err := Labeller{Teacher: m, Searcher: search.New(m.Evaluator(), search.Limits{Depth: 1})}.Label(t.Context(), g, 0)
		want := slices.Clone(*g.Of(target)) // which holds for the last move
		for i, p := range g.Record.Positions()[:len(want)-1] {
			best := math.Inf(-1)
			for _, move := range p.AppendMoves(nil) {
				p.Play(move)
				best = max(best, -m.Evaluator().Evaluate(p))
				p.Undo()
			}
			want.Set(i, m.Predict(p, best))
		}
		if err != nil || !sameColumn(*labels.Of(target), want) {
			t.Errorf("got %v (%v), want %v", labels, err, want)
		}
	}
}

// Unrolled, the return is a weighted mean of later labels, predictions and the
// outcome, each seen by the first mover.
func TestReturnsMatchTheirUnrolledSum(t *testing.T) {
	const gamma, lambda = 0.9, 0.7
	for target, even := range map[eval.Target]float64{eval.WinRate: 0.5, eval.StoneDiff: 0} {
		m, g := classicModel(t, target), randomGames(1)[0]
		outcomes, positions := *g.Of(target), g.Record.Positions()
		g.Labels, _ = Labeller{Rollouts: 10}.Label(t.Context(), g, 0)
		var want Column
		for first := range positions {
			sum, weight := 0.0, 1.0
			for i := first; i < len(positions); i++ {
				sign := float64(1 - (i-first)%2*2)
				sum += weight * (1 - gamma) * sign * (g.Of(target).At(i) - even)
				if i+1 == len(positions) {
					sum += weight * gamma * sign * (outcomes.At(i) - even)
				} else {
					sum -= weight * gamma * (1 - lambda) * sign * (m.Predict(positions[i+1], m.Evaluator().Evaluate(positions[i+1])) - even)
				}
				weight *= gamma * lambda
			}
			want.Set(first, even+sum)
		}
		got, err := Returns{Target: target, Gamma: gamma, Lambda: lambda, Model: m}.Apply(t.Context(), []Game{g}, 1)
		if err != nil || !sameColumn(*got[0].Of(target), want) {
			t.Errorf("got %v (%v), want %v", got[0].Labels, err, want)
		}
		if got, _ = (Returns{Target: target, Gamma: 1, Lambda: lambda}).Apply(t.Context(), []Game{g}, 1); !sameColumn(*got[0].Of(target), outcomes) {
			t.Errorf("without a model, TD's returns are %v", got[0].Labels)
		}
	}
}

func TestLabelsSurviveJSONWithTheirGaps(t *testing.T) {
	var want, got Labels
	want.StoneDiffs.Set(3, -1.5)
	want.StoneDiffs.Set(5, 0.1)
	data, err := json.Marshal(want)
	if err != nil || json.Unmarshal(data, &got) != nil || !sameColumn(got.StoneDiffs, want.StoneDiffs) || got.WinRates.Any() {
		t.Fatalf("%s gives %v (%v)", data, got, err)
	}
	if merged := got.Over(Labels{StoneDiffs: Column{1, 2, 3, 4}}).StoneDiffs; !sameColumn(merged, Column{1, 2, 3, -1.5, float32(math.NaN()), 0.1}) {
		t.Errorf("laid over others, they are %v", merged)
	}
}
