package tdmc_test

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"math"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/evallab/evallab/eval"
	"github.com/evallab/evallab/game"
	"github.com/evallab/evallab/game/blokus"
	"github.com/evallab/evallab/internal/testutil/tictactoe"
	"github.com/evallab/evallab/tdmc"
)

// TestMain fixes the seed of the property tests, unless -rapid.seed gives another.
func TestMain(m *testing.M) {
	if err := flag.Set("rapid.seed", "1"); err != nil {
		panic(err)
	}
	m.Run()
}

func newTrainer(g game.Game, s tdmc.Settings) *tdmc.Trainer {
	features, err := eval.NewFeatureSet(g, g.(eval.FeatureProvider).FeatureSpecs()[0])
	if err != nil {
		panic(err)
	}
	return &tdmc.Trainer{Game: g, Model: tdmc.NewModel(g, features, s), Settings: s}
}

func value(m *eval.Model, weights []float64, p game.Position) float64 {
	return m.Predict(p, eval.Dot(weights, m.Features.AppendFeatures(nil, p)))
}

// forwardReturns unrolls the return's recursion into a sum over the plies ahead,
// with everything seen by the mover at t.
func forwardReturns(m *eval.Model, s tdmc.Settings, e tdmc.Episode) (returns []float64) {
	positions := e.Record.Positions()
	for t, p := range positions {
		outcome, _ := game.OutcomeFor(e.Record.End(), p.Mover())
		labels, end, even := e.WinRates, outcome.Result, 0.5
		if m.Target == eval.StoneDiff {
			labels, end, even = e.StoneDiffs, float64(outcome.StoneDiff), 0
		}
		seen := func(u int, x float64) float64 { return even + math.Pow(-1, float64(u-t))*(x-even) }
		sum := 0.0
		for u := t; u < len(positions); u++ {
			next := end
			if u+1 < len(positions) {
				next = seen(u+1, value(m, m.Weights, positions[u+1]))
			}
			sum += math.Pow(s.Gamma*s.Lambda, float64(u-t)) * ((1-s.Gamma)*seen(u, labels[u]) + s.Gamma*(1-s.Lambda)*next)
		}
		returns = append(returns, sum+math.Pow(s.Gamma*s.Lambda, float64(len(positions)-t))*end)
	}
	return returns
}

// naiveUpdate steps down half the squared error by finite differences.
func naiveUpdate(m *eval.Model, s tdmc.Settings, e tdmc.Episode) {
	positions, returns := e.Record.Positions(), forwardReturns(m, s, e)
	if s.LastPly > 0 {
		positions = positions[:min(len(positions), s.LastPly+1)]
	}
	loss := func(i int, nudge float64) (sum float64) {
		weights := slices.Clone(m.Weights)
		weights[i] += nudge
		for t, p := range positions {
			sum += math.Pow(returns[t]-value(m, weights, p), 2) / 2
		}
		return sum
	}
	step := s.Alpha
	if m.Target == eval.StoneDiff {
		// A position at ply n has n marks and the constant.
		step /= float64(len(positions) * (len(positions) + 1) / 2)
	}
	const h = 1e-5
	next := slices.Clone(m.Weights)
	for i := range next {
		next[i] -= step * (loss(i, h) - loss(i, -h)) / (2 * h)
	}
	m.Weights = next
}

func TestUpdatesFollowTheGradientOfTheReturn(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		s := tdmc.Defaults(rapid.SampledFrom(tdmc.Labels()).Draw(t, "label"))
		share := rapid.SampledFrom([]float64{0, 0.3, 0.7, 1})
		s.Gamma, s.Lambda, s.Epsilon = share.Draw(t, "gamma"), share.Draw(t, "lambda"), share.Draw(t, "epsilon")
		s.Gain, s.Rollouts, s.Updates, s.Seed = 0.8, 5, rapid.IntRange(1, 3).Draw(t, "updates"), rapid.Uint64().Draw(t, "seed")
		s.LastPly = rapid.IntRange(0, 10).Draw(t, "last ply")
		trainer := newTrainer(tictactoe.Game{}, s)
		trainer.Model.Weights = rapid.SliceOfN(rapid.Float64Range(-1, 1), 10, 10).Draw(t, "weights")
		want := *trainer.Model
		want.Weights = slices.Clone(want.Weights)

		episode, err := trainer.Learn(t.Context(), 0)
		if err != nil {
			t.Fatal(err)
		}
		for range s.Updates {
			naiveUpdate(&want, s, episode)
		}
		if !slices.EqualFunc(trainer.Model.Weights, want.Weights, func(a, b float64) bool { return math.Abs(a-b) < 1e-7 }) {
			t.Fatalf("got %v, want %v", trainer.Model.Weights, want.Weights)
		}
	})
}

func TestLabelsComeFromRolloutsOrFromTheEnd(t *testing.T) {
	for _, label := range tdmc.Labels() {
		s := tdmc.Defaults(label)
		s.Rollouts = 2000
		e, err := newTrainer(blokus.Game{}, s).Learn(t.Context(), 0)
		if err != nil {
			t.Fatal(err)
		}
		if label == tdmc.WinRate || label == tdmc.StoneDiff {
			if math.Abs(e.WinRates[0]-0.563) > 0.045 {
				t.Errorf("%s: the start has a win rate of %v", label, e.WinRates[0])
			}
			continue
		}
		for ply, p := range e.Record.Positions() {
			if want, _ := game.OutcomeFor(e.Record.End(), p.Mover()); e.WinRates[ply] != want.Result || e.StoneDiffs[ply] != float64(want.StoneDiff) {
				t.Errorf("%s: ply %d is labelled %v and %v, want %+v", label, ply, e.WinRates[ply], e.StoneDiffs[ply], want)
			}
		}
	}
}

func train(ctx context.Context, trainer *tdmc.Trainer, count int) (episodes []tdmc.Episode, err error) {
	for number := range count {
		episode, err := trainer.Learn(ctx, number)
		if err != nil {
			return nil, err
		}
		episodes = append(episodes, episode)
	}
	return episodes, nil
}

func TestEveryLearnerFindsThatTheCentreBeatsCornersAndCornersBeatEdges(t *testing.T) {
	for _, label := range tdmc.Labels() {
		for _, gamma := range []float64{0, 0.5, 1} {
			s := tdmc.Defaults(label)
			s.Gamma, s.Lambda, s.Gain, s.Alpha, s.Rollouts = gamma, 0.7, 1, 0.01, 4
			trainer := newTrainer(tictactoe.Game{}, s)
			_, err := train(t.Context(), trainer, 4000)
			w := trainer.Model.Weights
			if centre, corner, edge := w[4], (w[0]+w[2]+w[6]+w[8])/4, (w[1]+w[3]+w[5]+w[7])/4; err != nil || centre <= corner || corner <= edge {
				t.Errorf("%s, gamma %v: centre %.2f, corner %.2f, edge %.2f, %v", label, gamma, centre, corner, edge, err)
			}
		}
	}
}

func TestOnlyARunawayStepDiverges(t *testing.T) {
	for _, c := range []struct {
		label    tdmc.Label
		alpha    float64
		diverges bool
	}{
		{tdmc.Result, 2, false}, {tdmc.Result, 1000, true}, {tdmc.Result, 1e308, true},
		{tdmc.FinalStoneDiff, 1.9, false}, {tdmc.FinalStoneDiff, 10, true}, {tdmc.FinalStoneDiff, 1e308, true},
	} {
		s := tdmc.Defaults(c.label)
		s.Alpha = c.alpha
		if _, err := train(t.Context(), newTrainer(blokus.Game{}, s), 200); errors.Is(err, tdmc.ErrDiverged) != c.diverges {
			t.Errorf("%s at alpha %v gives %v", c.label, c.alpha, err)
		}
	}
}

func TestBadSettingsAreRefused(t *testing.T) {
	for name, spoil := range map[string]func(*tdmc.Settings){
		"label":        func(s *tdmc.Settings) { s.Label = "wins" },
		"other target": func(s *tdmc.Settings) { s.Label = tdmc.StoneDiff },
		"epsilon":      func(s *tdmc.Settings) { s.Epsilon = math.NaN() },
		"alpha":        func(s *tdmc.Settings) { s.Alpha = 0 },
		"updates":      func(s *tdmc.Settings) { s.Updates = 0 },
		"rollouts":     func(s *tdmc.Settings) { s.Rollouts = 0 },
	} {
		trainer := newTrainer(tictactoe.Game{}, tdmc.Defaults(tdmc.WinRate))
		spoil(&trainer.Settings)
		if _, err := trainer.Learn(t.Context(), 0); err == nil {
			t.Errorf("a bad %s is accepted", name)
		}
	}
}

func TestCalibrateRecoversEachStagesSigmoid(t *testing.T) {
	trainer := newTrainer(blokus.Game{}, tdmc.Defaults(tdmc.FinalStoneDiff))
	episodes, err := train(t.Context(), trainer, 20)
	if err != nil {
		t.Fatal(err)
	}
	m, want := trainer.Model, []eval.Sigmoid{{Slope: 0.11, Offset: -0.2}, {Slope: 0.4, Offset: 0.3}}
	for _, e := range episodes {
		for ply, p := range e.Record.Positions() {
			e.WinRates[ply] = want[m.Features.Stage(p)].At(value(m, m.Weights, p))
		}
	}
	tdmc.Calibrate(m, episodes)
	for stage, got := range m.Sigmoids {
		if math.Abs(got.Slope-want[stage].Slope) > 1e-4 || math.Abs(got.Offset-want[stage].Offset) > 1e-4 {
			t.Errorf("stage %d: got %+v, want %+v", stage, got, want[stage])
		}
	}
	if tdmc.Calibrate(m, nil); m.Sigmoids[0].At(5) != 0.5 {
		t.Errorf("with no data the sigmoid is %+v", m.Sigmoids[0])
	}
}

func ExampleTrainer() {
	duo := blokus.Game{}
	features, err := eval.NewFeatureSet(duo, duo.FeatureSpecs()[0])
	if err != nil {
		panic(err)
	}
	settings := tdmc.Defaults(tdmc.WinRate)
	model := tdmc.NewModel(duo, features, settings)
	trainer := tdmc.Trainer{Game: duo, Model: model, Settings: settings}
	for episode := range 50 {
		if _, err := trainer.Learn(context.Background(), episode); err != nil {
			panic(err)
		}
	}

	record, _ := duo.ParseLine("e10 j5,j6,j7,i7,i8")
	p := record.End()
	fmt.Println("the first player is behind:", model.WinRate(p, model.Evaluator().Evaluate(p)) < 0.5)
	// Output: the first player is behind: true
}

func TestEpisodesPlayedWithoutAModelTeachTheSame(t *testing.T) {
	for _, label := range []tdmc.Label{tdmc.WinRate, tdmc.StoneDiff} {
		s := tdmc.Defaults(label)
		own, shared, player := newTrainer(tictactoe.Game{}, s), newTrainer(tictactoe.Game{}, s), tdmc.Trainer{Game: tictactoe.Game{}, Settings: tdmc.Defaults(tdmc.WinRate)}
		for number := range 5 {
			_, errLearn := own.Learn(t.Context(), number)
			episode, errPlay := player.Play(t.Context(), number)
			if err := errors.Join(errLearn, errPlay, shared.Update(episode, number)); err != nil || !slices.Equal(own.Model.Weights, shared.Model.Weights) {
				t.Fatalf("%s differs after episode %d: %v", label, number, err)
			}
			if episode.WinRates = episode.WinRates[1:]; shared.Update(episode, number) == nil {
				t.Fatal("an episode with a label missing was taken")
			}
		}
	}
}

func TestABlendIsAStepTowardsTheMixedLabel(t *testing.T) {
	s := tdmc.Defaults(tdmc.WinRate)
	s.Rollouts = 5
	plain := newTrainer(blokus.Game{}, s)
	s.Blend, s.BlendScale = 0.25, 8
	blended := newTrainer(blokus.Game{}, s)
	episode, err := blended.Learn(t.Context(), 0)
	for i, stones := range episode.StoneDiffs {
		episode.WinRates[i] = 0.75*episode.WinRates[i] + 0.25/(1+math.Exp(-stones/8))
	}
	if err := errors.Join(err, plain.Update(episode, 0)); err != nil {
		t.Fatal(err)
	}
	if !slices.EqualFunc(plain.Model.Weights, blended.Model.Weights, func(a, b float64) bool { return math.Abs(a-b) < 1e-12 }) {
		t.Error("the weights differ")
	}
}
