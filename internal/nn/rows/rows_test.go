package rows

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/evallab/evallab/internal/compute/kernel"
	"github.com/evallab/evallab/internal/compute/stream"
)

const height = 50

// widths has every size of tile, alone and together.
var widths = []int{32, 64, 96, 256, 672, 992, 1024}

func normals(random *rand.Rand, n int) []float32 {
	numbers := make([]float32, n)
	for i := range numbers {
		numbers[i] = float32(random.NormFloat64())
	}
	return numbers
}

func someEntries(random *rand.Rand) (entries []Entry) {
	for _, value := range append(normals(random, random.IntN(20)), 1, -1, 3, 0) {
		entries = append(entries, Entry{random.Int32N(height), value})
	}
	return entries
}

// onEveryKernel requires the same bits of all kernels, and returns them.
func onEveryKernel[T comparable](t *testing.T, compute func() []T) (first []T) {
	t.Helper()
	for _, k := range kernel.Supported() {
		restore := kernel.Use(k)
		got := compute()
		if restore(); first == nil {
			first = got
		} else if !slices.Equal(got, first) {
			t.Fatalf("%v differs from the portable kernel on %d numbers", k, len(got))
		}
	}
	return first
}

func near(t *testing.T, what string, got, want, tolerance float64) {
	t.Helper()
	if !(math.Abs(got-want) <= tolerance) {
		t.Fatalf("%s is %v, not %v", what, got, want)
	}
}

func TestAddAndDotFollowTheirDefinitions(t *testing.T) {
	for _, width := range widths {
		random := stream.New(1, "rows", width)
		matrix, start, entries := normals(random, height*width), normals(random, width), someEntries(random)
		sum := onEveryKernel(t, func() []float32 { sum := slices.Clone(start); Add(sum, matrix, entries); return sum })
		products := onEveryKernel(t, func() []float32 { out := make([]float32, len(entries)); Dot(out, start, matrix, entries); return out })
		wantProducts := make([]float64, len(entries))
		for i := range width {
			want := float64(start[i])
			for k, e := range entries {
				w := float64(matrix[int(e.Index)*width+i])
				want, wantProducts[k] = want+w*float64(e.Value), wantProducts[k]+w*float64(start[i])
			}
			near(t, "a sum", float64(sum[i]), want, 1e-4)
		}
		for k, want := range wantProducts {
			near(t, "a product", float64(products[k]), want, 1e-3)
		}
	}
}

func TestAddFixedRoundsEachProduct(t *testing.T) {
	for _, width := range widths {
		random := stream.New(1, "fixed rows", width)
		matrix, entries := make([]int16, height*width), someEntries(random)
		for i := range matrix {
			matrix[i] = int16(random.IntN(1000) - 500)
		}
		for i, got := range onEveryKernel(t, func() []int16 { sum := make([]int16, width); AddFixed(sum, matrix, entries); return sum }) {
			want := 0.0
			for _, e := range entries {
				want += float64(matrix[int(e.Index)*width+i]) * float64(e.Value)
			}
			near(t, "a sum", float64(got), want, 0.52*float64(len(entries)))
		}
	}
}

func TestPositivesOfIntegersAreScaled(t *testing.T) {
	random, numbers, want := stream.New(1, "integers", 0), make([]int16, 96), []Entry{{7, 7}}
	for i := range numbers {
		if numbers[i] = []int16{0, 1, math.MinInt16, math.MaxInt16, int16(random.Uint32())}[random.IntN(5)]; numbers[i] > 0 {
			want = append(want, Entry{int32(i), float32(numbers[i]) / 4})
		}
	}
	if got := onEveryKernel(t, func() []Entry { return AppendPositivesFixed([]Entry{{7, 7}}, numbers, 0.25) }); !slices.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestAddFixedSaturates(t *testing.T) {
	matrix := slices.Repeat([]int16{20_000, -20_000}, Multiple/2)
	sum := onEveryKernel(t, func() []int16 {
		sum := make([]int16, Multiple)
		AddFixed(sum, matrix, []Entry{{0, 1}, {0, 1}})
		return sum
	})
	if sum[0] != math.MaxInt16 || sum[1] != math.MinInt16 {
		t.Errorf("the sums are %d and %d", sum[0], sum[1])
	}
}

func TestAddFixedOverflowsAlikeOnEveryKernel(t *testing.T) {
	const width = 224
	random := stream.New(1, "extreme rows", 0)
	matrix := make([]int16, height*width)
	for i := range matrix {
		matrix[i] = []int16{math.MinInt16, math.MaxInt16, int16(random.Uint32())}[random.IntN(3)]
	}
	for _, value := range []float32{1, -1, 1.00001, 0.99999, 0.5, -0.5, 1e-6, -1e-4, 2.75, -300.3} {
		entries := []Entry{{random.Int32N(height), value}, {random.Int32N(height), value}}
		onEveryKernel(t, func() []int16 { sum := slices.Clone(matrix[:width]); AddFixed(sum, matrix, entries); return sum })
	}
}

func TestStepIsAdam(t *testing.T) {
	const n = 96
	random, s := stream.New(1, "adam", 0), Step{Beta1: 0.9, Beta2: 0.99, Rate: 0.01, Epsilon: 0.001, Keep: 0.999}
	before := normals(random, 4*n)
	for i := 2 * n; i < 3*n; i++ {
		before[i] *= before[i]
	}
	after := onEveryKernel(t, func() []float32 {
		all := slices.Clone(before)
		s.Take(all[:n], all[n:2*n], all[2*n:3*n], all[3*n:])
		return all
	})
	for i := range n {
		w, m, v, g := float64(before[i]), float64(before[n+i]), float64(before[2*n+i]), float64(before[3*n+i])
		m, v = 0.9*m+0.1*g, 0.99*v+0.01*g*g
		for part, want := range []float64{0.999*w - 0.01*m/(math.Sqrt(v)+0.001), m, v, 0} {
			near(t, "a number", float64(after[part*n+i]), want, 1e-5)
		}
	}
}

func TestARowOutsideTheMatrixIsNeverRead(t *testing.T) {
	for _, index := range []int32{-1, 2} {
		func() {
			defer func() {
				if recover() == nil {
					t.Errorf("row %d of 2 was read", index)
				}
			}()
			Add(make([]float32, Multiple), make([]float32, 2*Multiple), []Entry{{index, 1}})
		}()
	}
}
