package rows

import (
	"math"
	"slices"
	"testing"

	"github.com/evallab/evallab/internal/compute/kernel"
	"github.com/evallab/evallab/internal/compute/stream"
)

func TestMultiplyIsAddForEachVector(t *testing.T) {
	for _, width := range widths {
		random := stream.New(1, "multiply", width)
		matrix, want := normals(random, height*width), make([]float32, 7*width)
		var v Vectors
		for i := range 7 {
			if i%3 != 0 { // so that the first and last are empty
				v.Entries = append(v.Entries, someEntries(random)...)
			}
			v.End()
			Add(want[i*width:][:width], matrix, v.At(i))
		}
		got := onEveryKernel(t, func() []float32 {
			products := normals(random, len(want))
			Multiply(products, matrix, width, &v)
			return products
		})
		if !slices.Equal(got, want) {
			t.Errorf("width %d differs", width)
		}
	}
}

func TestTakeRowsIsAddAndTake(t *testing.T) {
	s := Step{Beta1: 0.9, Beta2: 0.99, Rate: 0.01, Epsilon: 0.001, Keep: 0.999}
	for _, width := range widths {
		random, n := stream.New(1, "take rows", width), height*width
		before, deltas := normals(random, 3*n), normals(random, n)
		for i := 2 * n; i < 3*n; i++ {
			before[i] *= before[i]
		}
		want := slices.Clone(before)
		var updates []Update
		var terms []Entry
		for _, row := range random.Perm(height)[:20] {
			own, gradient, corrected := someEntries(random)[3:], make([]float32, width), s
			u := Update{Row: int32(row), Terms: int32(len(own)), Correction: random.Float32()}
			updates, terms, corrected.Rate = append(updates, u), append(terms, own...), s.Rate*u.Correction
			Add(gradient, deltas, own)
			corrected.Take(want[row*width:], want[n+row*width:], want[2*n+row*width:], gradient)
		}
		got := onEveryKernel(t, func() []float32 {
			all := slices.Clone(before)
			s.TakeRows(Parameters{all[:n], all[n : 2*n], all[2*n:], width}, updates, deltas, terms)
			return all
		})
		if !slices.Equal(got, want) {
			t.Errorf("width %d differs", width)
		}
	}
}

func TestAppendPositives(t *testing.T) {
	numbers := normals(stream.New(1, "positives", 0), 8192)
	copy(numbers, []float32{0, float32(math.Copysign(0, -1)), math.SmallestNonzeroFloat32, float32(math.Inf(1)), float32(math.Inf(-1))})
	want := []Entry{{7, 7}}
	for i, x := range numbers {
		if x > 0 {
			want = append(want, Entry{int32(i), x})
		}
	}
	if got := onEveryKernel(t, func() []Entry { return AppendPositives([]Entry{{7, 7}}, numbers) }); !slices.Equal(got, want) {
		t.Errorf("got %d entries, which differ from the %d expected", len(got), len(want))
	}
}

func TestExponentiateHasTheSameBitsOnEveryKernel(t *testing.T) {
	for n := range 100 {
		logits := normals(stream.New(1, "logits", n), n)
		for i := range logits {
			logits[i] *= 5
		}
		if n%3 == 2 {
			logits[n/2], logits[0] = float32(math.NaN()), float32(math.Inf(-1))
		}
		onEveryKernel(t, func() []float32 { got := slices.Clone(logits); Exponentiate(got); return got })
	}
}

func TestBatchKernelsRefuseWhatLiesOutside(t *testing.T) {
	matrix, good := make([]float32, 2*Multiple), make([]Entry, 11)
	take := func(u Update, terms []Entry) func() {
		return func() { Step{}.TakeRows(Parameters{matrix, matrix, matrix, Multiple}, []Update{u}, matrix, terms) }
	}
	calls := []func(){take(Update{Row: 2, Terms: 11}, good), take(Update{Row: -1, Terms: 11}, good), take(Update{Terms: 12}, good), take(Update{}, nil)}
	for i := range good {
		v := Vectors{Entries: slices.Clone(good)}
		v.Entries[i].Index = [...]int32{2, -1}[i%2]
		v.End()
		calls = append(calls, take(Update{Terms: 11}, v.Entries), func() { Multiply(make([]float32, Multiple), matrix, Multiple, &v) })
	}
	panics := func(call func()) (did bool) {
		defer func() { did = recover() != nil }()
		call()
		return false
	}
	for _, k := range kernel.Supported() {
		restore := kernel.Use(k)
		for i, call := range calls {
			if !panics(call) {
				t.Errorf("%v took call %d", k, i)
			}
		}
		restore()
	}
}
