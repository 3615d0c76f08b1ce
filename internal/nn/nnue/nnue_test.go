package nnue

import (
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/evallab/evallab/internal/compute/kernel"
	"github.com/evallab/evallab/internal/compute/stream"
)

const features = 300

// randomWeights are wide enough for every clip and both bounds of a byte to occur.
func randomWeights(random *rand.Rand) []float64 {
	l := LayoutOf(features)
	weights := make([]float64, l.Size())
	for i, t := range l {
		spread := []int{100, 40, 5000, 128 >> random.IntN(5), 5000, 128, 5000, 128}[i]
		for k := range t.Of(weights) {
			t.Of(weights)[k] = float64(random.IntN(2*spread) - spread)
		}
	}
	return weights
}

func randomFeatures(random *rand.Rand, n int) (active []uint16) {
	for range n {
		active = append(active, uint16(random.IntN(features)))
	}
	return active
}

// naive follows docs/nnue.md, on the list of weights.
func naive(weights []float64, views [2][]uint16) (x []float64) {
	l := LayoutOf(features)
	for _, view := range views {
		for i, sum := range l[FeatureBias].Of(weights) {
			for _, feature := range view {
				sum += l[FeatureWeights].Of(weights)[int(feature)*Width+i]
			}
			x = append(x, min(127, max(0, sum)))
		}
	}
	for layer := FirstBias; layer <= OutputBias; layer += 2 {
		var next []float64
		for unit, sum := range l[layer].Of(weights) {
			for i := range x {
				sum += float64(l[layer+1].Of(weights)[unit*len(x)+i] * x[i])
			}
			if layer != OutputBias {
				sum = min(127, max(0, math.Floor(sum/64)))
			}
			next = append(next, sum)
		}
		x = next
	}
	return x
}

func eachKernel(t *testing.T, test func(t *testing.T, random *rand.Rand)) {
	t.Helper()
	for _, k := range kernel.Supported() {
		t.Run(k.String(), func(t *testing.T) {
			defer kernel.Use(k)()
			test(t, stream.New(1, "test", 0))
		})
	}
}

func TestForwardEqualsANaiveOne(t *testing.T) {
	eachKernel(t, func(t *testing.T, random *rand.Rand) {
		for range 40 {
			weights := randomWeights(random)
			n, views := Compile(features, weights), [2][]uint16{randomFeatures(random, 40), randomFeatures(random, random.IntN(40))}
			var sums [2]Accumulator
			var got, want Activations
			n.Refresh(&sums[0], views[0])
			n.Refresh(&sums[1], views[1])
			if output, naive := n.Forward(&sums[0], &sums[1], &got), naive(weights, views)[0]; float64(output) != naive {
				t.Fatalf("the output is %d, not %v", output, naive)
			}
			if portableForward(n.Dense, &sums[0], &sums[1], &want); got != want {
				t.Fatalf("the activations are %v, not %v", got, want)
			}
		}
	})
}

func TestUpdateEqualsRefresh(t *testing.T) {
	eachKernel(t, func(t *testing.T, random *rand.Rand) {
		n, active := Compile(features, randomWeights(random)), randomFeatures(random, 40)
		var updated, fresh Accumulator
		n.Refresh(&updated, active)
		for range 100 {
			added, gone := randomFeatures(random, random.IntN(3)), random.IntN(3)
			n.Update(&updated, &updated, added, active[:gone])
			active = append(active[gone:], added...)
			if n.Refresh(&fresh, active); updated != fresh {
				t.Fatal("the accumulators differ")
			}
		}
	})
}

func TestTrainingKernelsEqualThePortableOnes(t *testing.T) {
	eachKernel(t, func(t *testing.T, random *rand.Rand) {
		var a Activations
		var got, want struct {
			gradient, inputs [Inputs]float32
			row              Accumulator
		}
		for i := range a.Input {
			a.Input[i], got.gradient[i] = clip(int32(random.IntN(200)-40)), float32(random.IntN(1<<(i%19))-1<<(i%19)/2)/2
		}
		want = got
		got.row.Round((*[Width]float32)(got.gradient[:]))
		a.Gate(&got.gradient, &got.inputs)
		portableRound(&want.row, (*[Width]float32)(want.gradient[:]))
		if portableGate(&want.gradient, &want.inputs, &a.Input); got != want {
			t.Errorf("got %v, want %v", got, want)
		}
	})
}

func TestCheckNamesTheTensor(t *testing.T) {
	l := LayoutOf(features)
	for tensor, bad := range map[int]float64{FeatureWeights: 32768, FirstWeights: -129, SecondBias: 0.5, OutputWeights: math.NaN()} {
		weights := make([]float64, l.Size())
		weights[l[tensor].Offset] = bad
		if err := l.Check(weights); err == nil || !strings.Contains(err.Error(), l[tensor].Name) {
			t.Errorf("%v in %s gives %v", bad, l[tensor].Name, err)
		}
	}
}

// BenchmarkMove is what a search pays for a quiet move: two updates and a forward pass.
func BenchmarkMove(b *testing.B) {
	for _, k := range kernel.Supported() {
		b.Run(k.String(), func(b *testing.B) {
			defer kernel.Use(k)()
			random := stream.New(1, "benchmark", 0)
			n, moves, sums, a := Compile(features, randomWeights(random)), randomFeatures(random, 1028), make([]Accumulator, 4), new(Activations)
			for i := 0; b.Loop(); i = (i + 4) % 1024 {
				n.Update(&sums[0], &sums[2], moves[i:i+1], moves[i+1:i+2])
				n.Update(&sums[1], &sums[3], moves[i+2:i+3], moves[i+3:i+4])
				n.Forward(&sums[0], &sums[1], a)
			}
		})
	}
}
