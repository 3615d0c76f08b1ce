package fit

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/evallab/evallab/eval"
	"github.com/evallab/evallab/eval/policy"
	"github.com/evallab/evallab/game"
	"github.com/evallab/evallab/game/blokus"
	"github.com/evallab/evallab/internal/compute/kernel"
	"github.com/evallab/evallab/internal/compute/stream"
	"github.com/evallab/evallab/internal/fit/dataset"
	"github.com/evallab/evallab/internal/nn"
	"github.com/evallab/evallab/selfplay"
)

// networkProblem has random games whose own moves are the choices, and a network with no weight at 0.
func networkProblem(t testing.TB, games, blocks int) (Problem, *eval.Model) {
	t.Helper()
	g, p, name := blokus.Game{}, Problem{Workers: 1}, map[bool]string{false: "regions", true: "spatial"}[blocks > 0]
	features, err := eval.NewFeatureSet(g, eval.FeatureSpec{Name: name, Planes: []string{"areas", "pieces"}, Stages: []int{9}})
	if err != nil {
		t.Fatal(err)
	}
	for number := range games {
		played := dataset.New(g, selfplay.Opening(g, 100, stream.New(1, "game", number)))
		played.Part, played.Labels = dataset.Training, played.Outcomes()
		for i, position := range played.Positions() {
			if moves := position.AppendMoves(nil); len(moves) > 1 {
				played.Choices.Append(i, [dataset.Draws]uint16{uint16(slices.Index(moves, played.Record.Moves[i]))})
			}
		}
		p.Games = append(p.Games, played)
	}
	m := NewNetwork(g, features, eval.Network{Layers: []int{64, 32}, Policy: true, Blocks: blocks}, eval.WinRate, 1)
	for i, noise := range randomVector(len(m.Weights), 0, 0.05) {
		m.Weights[i] = nn.Quantise(m.Weights[i] + noise)
	}
	return p, m
}

// plainNetwork is the forward pass in float64, straight from docs/models.md.
func plainNetwork(m *eval.Model, p game.Position) (values, logits []float64) {
	rest := m.Weights
	layer := func(input []float64, width int) []float64 {
		sums := make([]float64, width)
		for _, x := range input {
			floats.AddScaled(sums, x, rest[:width])
			rest = rest[width:]
		}
		return sums
	}
	size, stage := eval.StageSize(m.Features), m.Features.Stage(p)
	input := make([]float64, size+len(m.Sigmoids))
	for _, f := range m.Features.AppendFeatures(nil, p) {
		input[int(f.Index)-stage*size] = float64(f.Value)
	}
	input[size+stage] = 1
	pooled, scores := plainTrunk(m, p)
	input = append(input, pooled...)
	var hidden [][]float64
	for _, units := range m.Network.Layers {
		input = append(layer(input, units), 1)
		for i, sum := range input {
			input[i] = max(0, sum)
		}
		hidden = append(hidden, input)
	}
	values = layer(input, 32)
	moves, describer := p.AppendMoves(nil), m.Features.(policy.Describer)
	if len(moves) < 2 {
		return values, nil
	}
	places, _ := describer.PolicySize()
	outputs, d, slots := layer(hidden[0], (3*places+31)/32*32), new(nn.PolicyHead), make([]float64, policy.Slots)
	d.Read(describer, p, moves)
	for _, place := range d.Places {
		score := slots[3*place.ID:][:3]
		copy(score, outputs[3*place.Output:])
		for _, pattern := range place.Patterns {
			floats.Add(score, rest[3*int(pattern):][:3])
		}
	}
	for cell, own := range scores {
		floats.Add(slots[3*cell:][:3], own[:3])
	}
	for _, f := range d.Moves {
		logit := slots[f.Own]
		for _, offset := range f.Offsets {
			logit += slots[f.Base+offset]
		}
		logits = append(logits, logit)
	}
	return values, logits
}

// withAndWithoutTrunk runs a test on both kinds of network.
func withAndWithoutTrunk(t *testing.T, test func(t *testing.T, blocks int)) {
	t.Run("plain", func(t *testing.T) { test(t, 0) })
	t.Run("spatial", func(t *testing.T) { test(t, 2) })
}

func TestTheQuantisedNetworkFollowsThePlainOne(t *testing.T) {
	withAndWithoutTrunk(t, checkQuantised)
}

func checkQuantised(t *testing.T, blocks int) {
	p, m := networkProblem(t, 2, blocks)
	evaluator := m.Evaluator()
	for _, g := range slices.Repeat(p.Games, 2) { // the second time from the cache
		for _, position := range g.Positions() {
			values, logits := plainNetwork(m, position)
			winRate, stones := evaluator.(eval.Forecaster).Forecast(position)
			if math.Abs(evaluator.Evaluate(position)-values[0]) > 0.01 || math.Abs(winRate-m.WinRate(position, values[0])) > 0.003 || math.Abs(stones-16*values[1]) > 0.16 {
				t.Fatalf("ply %d has %v and %v, want the outputs %v", position.Ply(), winRate, stones, values[:2])
			}
			got := evaluator.(eval.Forecaster).AppendLogits(nil, position, position.AppendMoves(nil))
			for i, want := range logits {
				if math.Abs(float64(got[i])-want) > 0.05 {
					t.Fatalf("ply %d: a logit is %v, want %v", position.Ply(), got[i], want)
				}
			}
		}
	}
}

func plainNetworkLoss(m *eval.Model, s NetworkSettings, g dataset.Game, plies int) (sum float64) {
	for i, p := range g.Record.Positions()[:plies] {
		values, logits := plainNetwork(m, p)
		stones := plainLoss(Squared, values[1], g.StoneDiffs.At(i)/16)
		if s.Loss == Squared {
			sum += stones + s.Auxiliary*plainLoss(Logistic, values[0], g.WinRates.At(i))
		} else {
			sum += plainLoss(s.Loss, values[0], g.WinRates.At(i)) + s.Auxiliary*stones
		}
		sum += s.Ownership * plainOwnershipLoss(m, p, g.Record.End())
		if drawn, found := g.Choices.At(i); found {
			for _, move := range drawn {
				sum += policyWeight * (floats.LogSumExp(logits) - logits[move]) / dataset.Draws
			}
		}
	}
	return sum
}

func TestNetworkGradientsAgreeWithFiniteDifferences(t *testing.T) {
	withAndWithoutTrunk(t, checkGradients)
}

// partsOf lists the layers, with each kind of weight in a trunk as one of its own.
func partsOf(trainer *networkTrainer) (parts []nn.Layer) {
	for _, l := range trainer.allLayers() {
		parts = append(parts, l.Layer)
	}
	if trainer.trunk != nil {
		at := trainer.shape.Trunk().Offsets()
		part := func(offset, rows int) nn.Layer {
			return nn.Layer{Offset: trainer.trunk.Offset + offset, Rows: rows, Width: 32}
		}
		for _, b := range at.Blocks {
			parts = append(parts, part(b.Depthwise[0], 3), part(b.Pointwise[0], 32), part(*b.Bias, 1))
		}
		parts = append(parts, part(0, len(at.Embeddings)), part(at.Head[0], 3), part(at.Head[3], 1))
	}
	return parts
}

func checkGradients(t *testing.T, blocks int) {
	const plies, h = 12, 1e-7
	p, m := networkProblem(t, 1, blocks)
	for _, loss := range []Loss{Logistic, SigmoidSquared, Squared}[:3-blocks] {
		s := NetworkSettings{Loss: loss, Auxiliary: 0.3, Ownership: 0.02}
		trainer, gradient := newNetworkTrainer(p, m, s), make([]float64, len(m.Weights))
		trainer.learn(samplesOf(p.Games, dataset.Training, eval.WinRate), inOrder(nil, plies), 0)
		for i, mean := range trainer.state[meansPart] { // which one step has moved from 0 towards the gradient
			gradient[i] = float64(mean) / (1 - beta1)
		}
		trainer.team.Close()
		for number, l := range partsOf(trainer) {
			direction := make([]float64, len(gradient))
			copy(direction[l.Offset:], randomVector(l.Rows*l.Width, 1+number, 1))
			lossAt := func(step float64) float64 {
				moved := *m
				moved.Weights = floats.AddScaledTo(make([]float64, len(direction)), m.Weights, step, direction)
				return plainNetworkLoss(&moved, s, p.Games[0], plies)
			}
			if got, want := floats.Dot(gradient, direction), (lossAt(h)-lossAt(-h))/(2*h); math.Abs(got-want) > 0.01*math.Abs(want)+0.01 || want == 0 {
				t.Errorf("%s, layer %d: the gradient is %v, want %v", loss, number, got, want)
			}
		}
	}
}

func TestANetworkDependsOnNeitherWorkersNorKernelNorOtherGames(t *testing.T) {
	withAndWithoutTrunk(t, checkIndependence)
}

func checkIndependence(t *testing.T, blocks int) {
	p, m := networkProblem(t, 45-18*blocks, blocks)
	p.Games[0].Part, p.Games[1].Part = dataset.Validation, dataset.Test
	var first Result
	for i, k := range slices.Repeat(kernel.Supported(), 2)[:len(kernel.Supported())+1] {
		restore := kernel.Use(k)
		p.Workers, p.Games[1].Labels = 1+i%3, dataset.Labels{WinRates: dataset.Column{float32(i) / 4}}
		got, err := Network(t.Context(), p, m, NetworkSettings{Loss: Logistic, Auxiliary: 1, Passes: 2, Alpha: 0.003, Decay: 0.1, Ownership: 0.05}, func(float64) {})
		if restore(); err != nil {
			t.Fatal(err)
		} else if i == 0 {
			first = got
		} else if !slices.Equal(got.Weights, first.Weights) || !slices.Equal(got.Curve, first.Curve) {
			t.Errorf("%v on %d workers differs", k, p.Workers)
		}
	}
	if len(first.Curve) != 3 || first.Curve[2].Training.Loss >= first.Curve[0].Training.Loss || first.Curve[2].Validation.Positions != len(p.Games[0].WinRates) {
		t.Errorf("the curve is %+v", first.Curve)
	}
}
