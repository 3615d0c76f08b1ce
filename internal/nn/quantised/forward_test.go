package quantised

import (
	"math/rand/v2"
	"testing"

	"github.com/evallab/evallab/internal/compute/kernel"
)

func randomNumbers[T int16 | int32](random *rand.Rand, n, bits int) []T {
	numbers := make([]T, n)
	for i := range numbers {
		numbers[i] = T(random.Int64() << 1 >> (64 - bits))
	}
	return numbers
}

// Weights of all 16 bits make sums wrap and units saturate, which the kernels must do alike.
func TestEveryKernelGivesThePortableSum(t *testing.T) {
	const rows = 50
	random := rand.New(rand.NewPCG(1, 2))
	for trial := range 60 {
		bits, width := []int{6, 10, 16}[trial%3], block*(1+random.IntN(5))
		n := network{rows: randomNumbers[int16](random, rows*width, bits), biases: randomNumbers[int16](random, width, bits)}
		offsets := make([]int32, Multiple*(1+random.IntN(14)))
		for i := range offsets {
			offsets[i] = int32(random.IntN(rows) * width)
		}
		for range trial % 4 {
			units := block * (1 + random.IntN(3))
			n.layers = append(n.layers, dense{randomNumbers[int16](random, width*units, bits), randomNumbers[int32](random, units, bits+denseShift)})
			width = units
		}
		n.outputs = randomNumbers[int16](random, width, bits)
		want := portableForward(&n, offsets, new(Scratch))
		for _, k := range kernel.Supported() {
			restore := kernel.Use(k)
			if got := forward(&n, offsets, new(Scratch)); got != want {
				t.Errorf("trial %d: %s gives %d, want %d", trial, k, got, want)
			}
			restore()
		}
	}
}
