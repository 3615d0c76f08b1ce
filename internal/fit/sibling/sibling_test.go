package sibling

import (
	"context"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/evallab/evallab/eval"
	"github.com/evallab/evallab/game"
	"github.com/evallab/evallab/game/othello"
	"github.com/evallab/evallab/game/shogi"
	"github.com/evallab/evallab/internal/compute/stream"
	"github.com/evallab/evallab/selfplay"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func modelOf(g game.Game, name string, weights ...float64) *eval.Model {
	specs := g.(eval.FeatureProvider).FeatureSpecs()
	spec := specs[slices.IndexFunc(specs, func(s eval.FeatureSpec) bool { return s.Name == name })]
	spec.Stages = nil
	m := &eval.Model{Features: must(eval.NewFeatureSet(g, spec))}
	m.Weights = slices.Concat(weights, make([]float64, m.Features.Size()-len(weights)))
	return m
}

var pieceValues = []float64{128, 400, 400, 600, 700, 900, 1000, 700, 700, 700, 700, 1200, 1400}

func pairsOf(features eval.FeatureSet, searcher *eval.Model, s Search, records []game.Record) *Pairs {
	pairs, evaluator := NewPairs(features, len(records)), searcher.Evaluator()
	for i, record := range records {
		must(0, pairs.Add(i, record, must(s.Leaves(context.Background(), evaluator, record))))
	}
	return pairs
}

func TestLeavesFollowTheExchangeAndKeepToTheWindow(t *testing.T) {
	// The rook takes a pawn that a gold defends. Played quietly, it would lose nothing.
	record := must(shogi.Game{}.ParseLine("sfen k8/9/4g4/4p4/9/9/9/4R4/K8 b - 1 moves 5h5g"))
	evaluator := modelOf(shogi.Game{}, "material", pieceValues...).Evaluator()
	for window, wanted := range map[float64]bool{0: true, 2000 - 256 + 1: true, 2000 - 256: false} {
		lines := strings.Split(must(Search{Depth: 1, Window: window}.Leaves(t.Context(), evaluator, record))[0], ";")
		if lines[0] != "5h5g" || slices.Contains(lines, "5h5d 5c5d") != wanted || slices.Contains(lines[1:], "5h5g") {
			t.Errorf("window %v: %v", window, lines)
		}
	}
	kept := strings.Split(must(Search{Depth: 1, Window: 128, KeepOutside: true}.Leaves(t.Context(), evaluator, record))[0], ";")
	if len(kept) != len(record.Start.AppendMoves(nil)) || !slices.Contains(kept, "5h5d 5c5d") {
		t.Errorf("with those outside: %v", kept)
	}
	if skipped := must(Search{Depth: 1, Skip: 1}.Leaves(t.Context(), evaluator, record)); skipped[0] != "" {
		t.Errorf("got %v", skipped)
	}
}

func TestAgreementByHand(t *testing.T) {
	evaluator := modelOf(shogi.Game{}, "material", pieceValues...).Evaluator()
	// There are four moves: three by the king, and the pawn's, which wins 256.
	for move, want := range map[string]Agreement{
		"1g1f": {Positions: 1, Best: 1, OnlyBest: 1, Rivals: 3 / (1 + math.Exp(6))},
		"9i9h": {Positions: 1, Rivals: 2*0.5 + 1/(1+math.Exp(-6))},
	} {
		record := must(shogi.Game{}.ParseLine("sfen k8/9/9/9/9/8p/8P/9/K8 b - 1 moves " + move))
		if move == "9i9h" { // after which the pawn is lost instead
			want.Rivals = 2*0.5 + 1/(1+math.Exp(-3*(256+256+572)/128.0))
		} else {
			want.Rivals = 3 / (1 + math.Exp(3*(256+256+572)/128.0))
		}
		got := must(Search{Depth: 1}.Measure(t.Context(), evaluator, record))
		if math.Abs(got.Rivals/want.Rivals-1) > 1e-9 || got.Best != want.Best || got.OnlyBest != want.OnlyBest || got.Positions != 1 {
			t.Errorf("%s: got %+v, want %+v", move, got, want)
		}
	}
	tied := must(Search{Depth: 1}.Measure(t.Context(), evaluator, must(shogi.Game{}.ParseLine("startpos moves 7g7f"))))
	if tied != (Agreement{Positions: 1, Best: 1, Rivals: 29 * 0.5}) {
		t.Errorf("got %+v", tied)
	}
}

func randomGames(g game.Game, games, plies int) (records []game.Record) {
	for i := range games {
		records = append(records, selfplay.Opening(g, plies, stream.New(1, "games", i)))
	}
	return records
}

func randomWeights(n int, size float64) []float64 {
	weights, random := make([]float64, n), stream.New(1, "weights", 0)
	for i := range weights {
		weights[i] = size * random.NormFloat64()
	}
	return weights
}

func TestGradientsMatchFiniteDifferences(t *testing.T) {
	m := modelOf(shogi.Game{}, "king_safety", pieceValues...)
	pairs, weights := pairsOf(m.Features, m, Search{Depth: 1}, randomGames(shogi.Game{}, 2, 80)), randomWeights(m.Features.Size(), 0.7)
	for _, loss := range Losses() {
		gradients, spare := make([]int64, len(weights)), make([]int64, len(weights))
		must(pairs.loss(t.Context(), loss, weights, gradients, 1))
		for i := range weights {
			const step = 1e-6
			at := func(change float64) float64 {
				moved := slices.Clone(weights)
				moved[i] += change
				return must(pairs.loss(t.Context(), loss, moved, spare, 1))
			}
			if got, want := float64(gradients[i])/resolution, (at(step)-at(-step))/(2*step); math.Abs(got-want) > 0.01+1e-4*math.Abs(want) {
				t.Errorf("%s, weight %d: %v, want %v", loss, i, got, want)
			}
		}
	}
}

func TestLossesAreThePapers(t *testing.T) {
	for _, x := range []float64{-3, -0.5, 0, 0.5, 3} {
		for loss, want := range map[Loss]float64{Logistic: math.Log(1 + math.Exp(-x)), Hinge: max(1-x, 0), Exponential: math.Exp(-x), Sigmoid: 1 / (1 + math.Exp(x))} {
			if got := loss.At(x); math.Abs(got-want) > 1e-12 {
				t.Errorf("%s at %v: %v, want %v", loss, x, got, want)
			}
		}
	}
}

func TestGraphsAgreeWithTheFeaturesOnAnyWorkers(t *testing.T) {
	large, searcher := modelOf(shogi.Game{}, "relations").Features, modelOf(shogi.Game{}, "material", pieceValues...)
	records, s := randomGames(shogi.Game{}, 2, 150), Search{Depth: 1, Window: 600, Skip: 120}
	records = append(records, selfplay.Extend(must(shogi.Game{}.ParseLine("sfen 4k4/9/4P4/9/9/9/9/9/9 b Gs3p")), 140, stream.New(1, "one king", 0)))
	graphed, plain := pairsOf(large, searcher, s, records), pairsOf(struct{ eval.FeatureSet }{large}, searcher, s, records)
	if _, isGraph := graphed.representation.(*graphs); !isGraph || graphed.Count() != plain.Count() || plain.Count() < 1000 {
		t.Fatalf("%d and %d pairs", graphed.Count(), plain.Count())
	}
	weights := randomWeights(large.Size(), 0.05)
	got, again, want := make([]int64, len(weights)), make([]int64, len(weights)), make([]int64, len(weights))
	loss := must(graphed.loss(t.Context(), Logistic, weights, got, 1))
	if wanted := must(plain.loss(t.Context(), Logistic, weights, want, 1)); math.Abs(loss/wanted-1) > 1e-5 {
		t.Errorf("the loss is %v, want %v", loss, wanted)
	}
	for i := range got {
		if math.Abs(float64(got[i]-want[i])) > 0.02*resolution+1e-4*math.Abs(float64(want[i])) {
			t.Fatalf("weight %d has the gradient %d, want %d", i, got[i], want[i])
		}
	}
	if must(graphed.loss(t.Context(), Logistic, weights, again, 3)) != loss || !slices.Equal(got, again) {
		t.Error("the workers change the result")
	}
}

func greedyGames(g game.Game, m *eval.Model, games int) (records []game.Record) {
	player := selfplay.EpsilonGreedy(m.Evaluator(), 0)
	for i, opening := range randomGames(g, games, 6) {
		records = append(records, must(selfplay.Play(context.Background(), opening, player, player, stream.New(1, "play", i))))
	}
	return records
}

func TestEveryLossAndOptimiserLearnsAHiddenPlayersMoves(t *testing.T) {
	hidden := modelOf(othello.Game{}, "classic", randomWeights(4, 1)...)
	records, s := greedyGames(othello.Game{}, hidden, 30), Search{Depth: 1, Skip: 6}
	zero := modelOf(othello.Game{}, "classic")
	pairs := pairsOf(zero.Features, zero, s, records[:20])
	for _, optimiser := range Optimisers() {
		for _, loss := range Losses() {
			settings := Settings{Loss: loss, Optimiser: optimiser, Updates: 100, Rate: 1e-6, Gain: 1.0 / 128}
			switch optimiser {
			case Sign:
				settings.Rate = 2
			case MetaDescent:
				settings.MetaRate = 1
			case Gradient:
			}
			problem := Problem{Settings: settings, Pairs: pairs, Prior: zero.Weights, Anchor: -1, Workers: 1, Updated: func() {}}
			state, curve, err := problem.Fit(t.Context(), settings.Start(zero.Weights))
			var sum Agreement
			for _, record := range records[20:] {
				sum.Add(must(s.Measure(t.Context(), (&eval.Model{Features: zero.Features, Weights: state.Weights}).Evaluator(), record)), 1)
			}
			if err != nil || len(curve) != 101 || curve[100] > curve[0]/2 || sum.WithTies() < 0.85 {
				t.Errorf("%s with %s: %v, an agreement of %.2f, and the objective at %v", loss, optimiser, err, sum.WithTies(), curve[len(curve)-1])
			}
		}
	}
}

func TestStepsStopsAndScale(t *testing.T) {
	m := modelOf(shogi.Game{}, "material", pieceValues...)
	pairs := pairsOf(m.Features, m, Search{Depth: 1}, greedyGames(shogi.Game{}, m, 2))
	fit := func(s Settings, anchor int, from []float64) (State, []float64) {
		s.Loss, s.Gain = Logistic, 1.0/128
		state, curve, err := Problem{Settings: s, Pairs: pairs, Prior: from, Anchor: anchor, Updated: func() {}}.Fit(t.Context(), s.Start(from))
		return must(state, err), curve
	}
	if state, _ := fit(Settings{Optimiser: Sign, Updates: 1, Rate: 3}, -1, m.Weights); math.Abs(state.Weights[0]-128) != 3 || math.Abs(state.Weights[6]-1000) != 3 {
		t.Errorf("a sign step of 3 gives %v", state.Weights)
	}
	// Steps of 1 from weights of 1 have the same norm after one update, and outgrow it later.
	if _, curve := fit(Settings{Optimiser: Sign, Updates: 50, Rate: 1}, -1, slices.Repeat([]float64{1}, 13)); len(curve) != 3 {
		t.Errorf("%d updates", len(curve)-1)
	}
	free, _ := fit(Settings{Optimiser: Gradient, Updates: 40, Rate: 1e-6}, -1, m.Weights)
	held, _ := fit(Settings{Optimiser: Gradient, Updates: 40, Rate: 1e-6, L2: 1e6}, -1, m.Weights)
	if math.Abs(held.Weights[0]-128) > 1 || math.Abs(free.Weights[0]-128) < 5 {
		t.Errorf("a pawn goes to %v with a penalty, and to %v without", held.Weights[0], free.Weights[0])
	}
	scaled, _ := fit(Settings{Optimiser: Gradient, Updates: 40, Rate: 1e-6}, 6, m.Weights)
	if scaled.Weights[6] != 128 || math.Abs(scaled.Gain*128-free.Gain*free.Weights[6]) > 0.01 {
		t.Errorf("scaled to %v with the gain %v", scaled.Weights, scaled.Gain)
	}
}

func TestDamagedLeavesAreRefused(t *testing.T) {
	record := must(shogi.Game{}.ParseLine("startpos moves 7g7f"))
	for _, leaves := range []Leaves{{}, {"7g7f;7g7e"}} {
		if NewPairs(modelOf(shogi.Game{}, "material").Features, 1).Add(0, record, leaves) == nil {
			t.Errorf("%q is accepted", leaves)
		}
	}
}
