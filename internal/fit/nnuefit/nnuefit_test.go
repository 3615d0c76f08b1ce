package nnuefit

import (
	"context"
	"errors"
	"math"
	"slices"
	"testing"

	"github.com/evallab/evallab/eval"
	"github.com/evallab/evallab/game"
	"github.com/evallab/evallab/internal/compute/kernel"
	"github.com/evallab/evallab/internal/compute/stream"
	"github.com/evallab/evallab/internal/nn/nnue"
	"github.com/evallab/evallab/internal/testutil/tictactoe"
	"github.com/evallab/evallab/selfplay"
)

func newCells(t testing.TB) eval.FeatureSet {
	t.Helper()
	features, err := eval.NewFeatureSet(tictactoe.Game{}, tictactoe.Game{}.FeatureSpecs()[1])
	if err != nil {
		t.Fatal(err)
	}
	return features
}

// canWinAtOnce is what no linear model can tell.
func canWinAtOnce(p game.Position) float64 {
	for _, m := range p.AppendMoves(nil) {
		p.Play(m)
		outcome, _ := p.Outcome()
		if p.Undo(); outcome.StoneDiff < 0 {
			return 0.9
		}
	}
	return 0.2
}

func problemOf(t testing.TB, games, passes int) Problem {
	t.Helper()
	features := newCells(t)
	source := Source{Chunks: 3, Read: func(_ context.Context, _, chunk int, into *Chunk) error {
		for i := range games {
			for _, p := range selfplay.Opening(tictactoe.Game{}, 9, stream.New(uint64(chunk), "games", i)).Positions() {
				[]*Samples{&into.HeldOut, &into.Training}[min(1, i%5)].Add(features, p, canWinAtOnce(p))
			}
		}
		return nil
	}}
	return Problem{
		Settings: Settings{Passes: passes, Batch: 128, Alpha: 0.002, Decay: 0.1, Mirror: true, Seed: 1},
		Start:    New(tictactoe.Game{}, features, 1), Source: source, Workers: 1, Progress: func(float64) {},
	}
}

func TestTheIntegerNetworkLearnsWhatNoLinearModelCan(t *testing.T) {
	p, done := problemOf(t, 400, 30), 0.0
	p.Progress = func(share float64) { done += share }
	result, err := Train(t.Context(), p)
	if err != nil || result.HeldOut.RMS() > 0.08 || math.Abs(done-1) > 1e-9 || result.Positions != result.Training.Samples {
		t.Fatalf("got %+v, %v, with %v done", result.Errors, err, done)
	}
	// The model plays with the very error that training reports.
	m := eval.NewNNUE(tictactoe.Game{}, p.Start.Features, eval.DefaultNNUEScale, result.Weights)
	sum, evaluator := Sum{}, m.Evaluator()
	for i := range 200 {
		for _, at := range selfplay.Opening(tictactoe.Game{}, 9, stream.New(9, "games", i)).Positions() {
			residual := m.WinRate(at, evaluator.Evaluate(at)) - canWinAtOnce(at)
			sum.add(Sum{residual * residual, 1})
		}
	}
	if _, err := m.Encode(); err != nil || sum.RMS() > 0.08 {
		t.Errorf("the model has an error of %v, %v", sum.RMS(), err)
	}
}

func TestNeitherWorkersNorKernelsChangeTheWeights(t *testing.T) {
	var first []float64
	for i, k := range kernel.Supported() {
		p := problemOf(t, 150, 2)
		p.Batch, p.Workers, p.Alpha = 2500, 1+i, 0.5
		restore := kernel.Use(k)
		result, err := Train(t.Context(), p)
		if restore(); first == nil {
			first = result.Weights
		}
		if err != nil || !slices.Equal(result.Weights, first) || slices.Equal(first, p.Start.Weights) {
			t.Errorf("%v gives other weights, or %v", k, err)
		}
	}
}

// smoothOutput is the network without its rounding.
func smoothOutput(l nnue.Layout, weights []float64, views [2][]uint16) float64 {
	var x []float64
	for _, view := range views {
		for i, sum := range l[nnue.FeatureBias].Of(weights) {
			for _, feature := range view {
				sum += l[nnue.FeatureWeights].Of(weights)[int(feature)*nnue.Width+i]
			}
			x = append(x, min(nnue.One, max(0, sum)))
		}
	}
	for layer := nnue.FirstBias; layer <= nnue.OutputBias; layer += 2 {
		var next []float64
		for unit, sum := range l[layer].Of(weights) {
			for i := range x {
				sum += l[layer+1].Of(weights)[unit*len(x)+i] * x[i]
			}
			if layer != nnue.OutputBias {
				sum = min(nnue.One, max(0, math.Floor(sum/64)+math.Remainder(sum, 1)/64)) // whole at whole weights, and smooth near them
			}
			next = append(next, sum)
		}
		x = next
	}
	return x[0]
}

func TestTheGradientEqualsFiniteDifferences(t *testing.T) {
	m := New(tictactoe.Game{}, newCells(t), 2)
	p, random := newParameters(m), stream.New(1, "weights", 0)
	l := newLane(p, newViews(m.Features, true))
	l.run([]uint16{0, 4, 10, 17, 12}, true)
	if !slices.Equal(l.active[1], []uint16{11, 13, 1, 6, 5}) {
		t.Fatalf("the other side sees %v in the mirror", l.active[1])
	}
	l.backward(p, 0, 1)
	l.flush(1)
	for i, tensor := range p.layout {
		compared := 0
		for try := 0; try < 150 && compared < 15; try++ {
			const step = 1.0 / (1 << 16)
			k := random.IntN(tensor.Size())
			slope := func(by float64) float64 {
				weights := slices.Clone(m.Weights)
				weights[tensor.Offset+k] += by
				return (smoothOutput(p.layout, weights, l.active) - smoothOutput(p.layout, m.Weights, l.active)) / by
			}
			// The two differ at a kink, and where a rounding jumps.
			if up, down, got := slope(step), slope(-step), float64(l.gradients[i][k]); math.Abs(up-down) < 1e-6 {
				if compared++; math.Abs(got-up) > 1e-3*(1+math.Abs(up)) {
					t.Errorf("%s[%d] has the gradient %v, want %v", tensor.Name, k, got, up)
				}
			}
		}
		if compared < 15 {
			t.Errorf("only %d weights of %s were compared", compared, tensor.Name)
		}
	}
}

func TestTheShuffleBufferHoldsEachSampleOnceAndStopsAtItsSize(t *testing.T) {
	const perChunk = 50_000
	source := Source{Chunks: 1000, Read: func(_ context.Context, _, _ int, into *Chunk) error {
		into.Training.ends, into.Training.labels = make([]uint32, perChunk), make([]float32, perChunk)
		return nil
	}}
	var p pool
	read, err := p.fill(t.Context(), source, 0, make([]int, source.Chunks), 2, stream.New(1, "order", 0))
	seen := make([]bool, read*perChunk)
	for _, ref := range p.order {
		seen[int(ref.chunk)*perChunk+int(ref.index)] = true
	}
	if err != nil || len(p.order) != len(seen) || slices.Contains(seen, false) || len(seen) < poolSize || len(seen) > 2*poolSize {
		t.Errorf("it read %d chunks for %d samples, %v", read, len(p.order), err)
	}
}

func TestASourceWithoutSamplesIsRefused(t *testing.T) {
	if _, err := Train(t.Context(), problemOf(t, 0, 1)); !errors.Is(err, ErrNoSamples) {
		t.Errorf("got %v", err)
	}
}
