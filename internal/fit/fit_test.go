package fit

import (
	"errors"
	"math"
	"reflect"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/evallab/evallab/eval"
	"github.com/evallab/evallab/game"
	"github.com/evallab/evallab/game/blokus"
	"github.com/evallab/evallab/game/othello"
	"github.com/evallab/evallab/internal/compute/parallel"
	"github.com/evallab/evallab/internal/compute/stream"
	"github.com/evallab/evallab/internal/fit/dataset"
	"github.com/evallab/evallab/internal/testutil/tictactoe"
	"github.com/evallab/evallab/selfplay"
)

var losses = []Loss{Squared, Logistic, SigmoidSquared}

// randomProblem labels random games by their outcomes.
func randomProblem(t *testing.T, g game.Game, spec eval.FeatureSpec, games int, s Settings) Problem {
	t.Helper()
	features, err := eval.NewFeatureSet(g, spec)
	if err != nil {
		t.Fatal(err)
	}
	p := Problem{Features: features, Settings: s}
	for number := range games {
		played := dataset.New(g, selfplay.Opening(g, 1000, stream.New(1, "game", number)))
		played.Labels = played.Outcomes()
		p.Games = append(p.Games, played)
	}
	p.Games = dataset.Split(p.Games, 0.2, 0.1, 1)
	return p
}

var (
	marks = eval.FeatureSpec{Name: "marks", Planes: []string{"marks"}, Stages: []int{3, 5, 7}, SideToMove: true}
	// These have gaps too long for a block's short form, and values above 1.
	corners = eval.FeatureSpec{Name: "patterns", Planes: []string{"diagonal4", "corner_2x5", "edge_2x", "parity"}, Stages: []int{20, 30, 40}}
	tiles   = eval.FeatureSpec{Name: "influence", Planes: []string{"score"}, Stages: []int{8, 12, 16}, SideToMove: true}
)

// eachRow visits the training positions of stage 1 under a smoothing of 1, straight from the definition.
func eachRow(p Problem, visit func(features []eval.Feature, label, share float64)) {
	for _, g := range p.Games {
		for i, position := range g.Positions() {
			stage := p.Features.Stage(position)
			features := p.Features.AppendFeatures(nil, position)
			for k := range features {
				features[k].Index -= int32(stage * eval.StageSize(p.Features))
			}
			if g.Part == dataset.Training && stage < 3 {
				visit(features, g.Of(p.Loss.Target()).At(i), []float64{0.5, 1, 0.5}[stage])
			}
		}
	}
}

func plainLoss(loss Loss, output, label float64) float64 {
	value := 1 / (1 + math.Exp(-output))
	return map[Loss]float64{
		Squared:        (output - label) * (output - label),
		Logistic:       -label*math.Log(value) - (1-label)*math.Log(1-value),
		SigmoidSquared: (value - label) * (value - label),
	}[loss]
}

func plainObjective(p Problem, weights []float64) float64 {
	sum := p.L2 * floats.Dot(weights, weights) * map[Loss]float64{Squared: 1, Logistic: 1.0 / 8, SigmoidSquared: 1.0 / 16}[p.Loss]
	eachRow(p, func(features []eval.Feature, label, share float64) {
		sum += share * plainLoss(p.Loss, eval.Dot(weights, features), label)
	})
	return sum
}

func randomVector(n, number int, size float64) []float64 {
	vector, random := make([]float64, n), stream.New(1, "vector", number)
	for i := range vector {
		vector[i] = size * random.NormFloat64()
	}
	return vector
}

// expectGradient compares a gradient with central differences in some directions.
func expectGradient(t *testing.T, gradient, at []float64, objective func([]float64) float64) {
	t.Helper()
	const h = 1e-7
	for number := range 4 {
		direction, moved := randomVector(len(at), 1+number, 1), make([]float64, len(at))
		want := (objective(floats.AddScaledTo(moved, at, h, direction)) - objective(floats.AddScaledTo(moved, at, -h, direction))) / (2 * h)
		if got := floats.Dot(gradient, direction); !(math.Abs(got-want) < 1e-5*floats.Norm(gradient, 2)) {
			t.Errorf("the slope is %v, and by finite differences %v", got, want)
		}
	}
}

func loaded(t *testing.T, p Problem) *objective {
	t.Helper()
	o := &objective{Problem: p, team: parallel.NewTeam(p.Workers)}
	t.Cleanup(o.team.Close)
	if err := o.load(t.Context(), 1); err != nil {
		t.Fatal(err)
	}
	return o
}

func TestLinearGradientsAgreeWithFiniteDifferences(t *testing.T) {
	for g, spec := range map[game.Game]eval.FeatureSpec{othello.Game{}: corners, blokus.Game{}: tiles} {
		for _, loss := range losses {
			p := randomProblem(t, g, spec, 12, Settings{Loss: loss, L2: 0.5, Smoothing: 1})
			o := loaded(t, p)
			weights, gradient := randomVector(len(o.weights), 0, 0.02), make([]float64, len(o.weights))
			o.startLine(weights, gradient)
			o.try(1)
			o.gradient(gradient)
			if want := plainObjective(p, weights); math.Abs(o.now.loss/want-1) > 1e-9 || math.Abs(o.now.slope/floats.Dot(gradient, weights)-1) > 1e-9 {
				t.Errorf("%s: the objective is %v, want %v, with a slope of %v", loss, o.now.loss, want, o.now.slope)
			}
			expectGradient(t, gradient, weights, func(w []float64) float64 { return plainObjective(p, w) })
		}
	}
}

func TestEveryOptimiserReachesTheDirectSolution(t *testing.T) {
	p := randomProblem(t, tictactoe.Game{}, marks, 60, Settings{Loss: Squared, L2: 2, MinCount: 50, Smoothing: 1, Passes: 3000})
	size := eval.StageSize(p.Features)
	normal, right := mat.NewDense(size, size, nil), mat.NewVecDense(size, nil)
	for i := range size {
		normal.Set(i, i, p.L2)
	}
	eachRow(p, func(features []eval.Feature, label, share float64) {
		x := mat.NewVecDense(size, nil)
		for _, f := range features {
			x.SetVec(int(f.Index), float64(f.Value))
		}
		normal.RankOne(normal, share, x, x)
		right.AddScaledVec(right, share*label, x)
	})
	var direct mat.VecDense
	if err := direct.SolveVec(normal, right); err != nil {
		t.Fatal(err)
	}
	for _, p.Optimiser = range Optimisers() {
		if p.Optimiser == ConjugateGradient {
			p.Passes = size // which is all that it may take
		}
		if got, err := newDescent(loaded(t, p)).run(t.Context()); err != nil || !floats.EqualApprox(got.Weights, direct.RawVector().Data, 1e-5) {
			t.Errorf("%s gives %v (%v), want %v", p.Optimiser, got.Weights, err, direct.RawVector().Data)
		}
	}
}

func TestSigmoidFitsEndWhereTheGradientVanishes(t *testing.T) {
	for _, loss := range losses[1:] {
		for _, optimiser := range Optimisers() {
			p := randomProblem(t, tictactoe.Game{}, marks, 60, Settings{Loss: loss, Optimiser: optimiser, L2: 5, Smoothing: 1, Passes: 2000})
			o, gradient := loaded(t, p), make([]float64, eval.StageSize(p.Features))
			result, err := newDescent(o).run(t.Context())
			if o.gradient(gradient); err != nil || floats.Norm(gradient, 2) > 1e-4 || floats.Norm(result.Weights, 2) < 0.5 {
				t.Errorf("%s by %s ends with the gradient %v (%v)", loss, optimiser, gradient, err)
			}
		}
	}
}

// The paper's equations 11 to 13, for the first step from weights of 0.
func TestTheFirstStepIsThePapers(t *testing.T) {
	const beta, c = 0.01, 60
	p := randomProblem(t, tictactoe.Game{}, marks, 60, Settings{Loss: Squared, Beta: beta, MinCount: c, Smoothing: 1, Passes: 1})
	d, counts, positions := make([]float64, 10), make([]float64, 10), 0.0
	eachRow(p, func(features []eval.Feature, label, share float64) {
		for _, f := range features {
			d[f.Index], counts[f.Index] = d[f.Index]+share*label*float64(f.Value), counts[f.Index]+share
		}
		positions += share
	})
	if slices.Min(counts) > c || slices.Max(counts) < c {
		t.Fatalf("the counts %v do not try both sides of the minimum", counts)
	}
	for _, p.Optimiser = range []Optimiser{Fixed, PerFeature, Shrink} {
		result, _ := newDescent(loaded(t, p)).run(t.Context())
		for j, w := range result.Weights {
			alpha := beta / positions
			if p.Optimiser == PerFeature {
				alpha = min(beta/c, beta/counts[j])
			}
			if math.Abs(w-2*alpha*d[j]) > 1e-12 {
				t.Errorf("%s: weight %d is %v, want %v", p.Optimiser, j, w, 2*alpha*d[j])
			}
		}
	}
}

func TestTooLongAStepDivergesUnlessItShrinks(t *testing.T) {
	p := randomProblem(t, tictactoe.Game{}, marks, 60, Settings{Loss: Squared, Beta: 100, Passes: 5})
	for _, p.Optimiser = range []Optimiser{Fixed, PerFeature, Shrink} {
		if result, err := new(Linear).Stage(t.Context(), p, 1); errors.Is(err, ErrDiverged) == (p.Optimiser == Shrink) ||
			err == nil && result.Curve[5].Training.Loss >= result.Curve[0].Training.Loss {
			t.Errorf("%s gives %+v (%v)", p.Optimiser, result.Curve, err)
		}
	}
}

func TestEarlyStoppingKeepsTheBestPassOnValidation(t *testing.T) {
	p := randomProblem(t, othello.Game{}, corners, 100, Settings{Loss: Squared, Optimiser: ConjugateGradient, MinCount: 50, Passes: 100, Patience: 3})
	result, err := new(Linear).Stage(t.Context(), p, 3)
	if inVain := len(result.Curve) - 1 - result.Kept; err != nil || result.Kept == 0 || inVain < 1 || inVain > p.Patience {
		t.Fatalf("kept pass %d of %d (%v)", result.Kept, len(result.Curve)-1, err)
	}
	var want Sum
	weights := slices.Concat(make([]float64, 3*len(result.Weights)), result.Weights)
	for _, g := range p.Games {
		for i, position := range g.Positions() {
			if g.Part == dataset.Validation && p.Features.Stage(position) == 3 {
				want.add(squared(eval.Dot(weights, p.Features.AppendFeatures(nil, position)), g.StoneDiffs.At(i)))
			}
		}
	}
	for pass, e := range result.Curve {
		// The weights were rounded since.
		if gap := e.Validation.RMS() - want.RMS(); gap < -0.01 || pass == result.Kept && gap > 0.01 {
			t.Errorf("pass %d has the error %v, and the kept weights %v", pass, e.Validation.RMS(), want.RMS())
		}
	}
}

func TestFitsDependOnNeitherWorkersNorTestGames(t *testing.T) {
	p := randomProblem(t, tictactoe.Game{}, marks, 5000, Settings{Loss: Logistic, Optimiser: ConjugateGradient, Passes: 3, Smoothing: 1, Hidden: 5, Alpha: 0.1})
	var results [][]Result
	for _, p.Workers = range []int{1, 3} {
		linear, errLinear := newDescent(loaded(t, p)).run(t.Context())
		perceptron, err := Perceptron(t.Context(), p, func() {})
		if err = errors.Join(err, errLinear); err != nil || linear.Kept != 3 || perceptron.Kept != 3 {
			t.Fatal(err)
		}
		results = append(results, []Result{linear, perceptron})
		for i, g := range p.Games {
			if g.Part == dataset.Test {
				p.Games[i].WinRates = make(dataset.Column, 10)
			}
		}
	}
	if !reflect.DeepEqual(results[0], results[1]) {
		t.Error("the fits differ")
	}
}
