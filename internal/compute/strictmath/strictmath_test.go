package strictmath

import (
	"crypto/sha256"
	"encoding/binary"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
)

// namesakes pairs each function with the one that it stands in for. Both draw their arguments from a stream.
var namesakes = []struct {
	name         string
	ours, theirs func(*rand.Rand) float64
	// digest is of what the namesake gives on x86-64 with FMA, under Go 1.26 and gonum 0.17.
	digest string
}{
	{"Exp", of(anySize, Exp), of(anySize, math.Exp), "70bbc4b63016"},
	{"Exp2", of(anySize, Exp2), of(anySize, math.Exp2), "8b276f241de6"},
	{"Log", of(positive, Log), of(positive, math.Log), "1920f392f4bd"},
	{"Log2", of(positive, Log2), of(positive, math.Log2), "6d6f3583e1e8"},
	{"Log10", of(positive, Log10), of(positive, math.Log10), "37a498f1be71"},
	{"Pow", ofTwo(positive, exponent, Pow), ofTwo(positive, exponent, math.Pow), "8736773af456"},
	{"Hypot", ofTwo(anySize, anySize, Hypot), ofTwo(anySize, anySize, math.Hypot), "8afd2b817fa0"},
	{"NormFloat64", NormFloat64, (*rand.Rand).NormFloat64, "bbd6a6319fc5"},
	{"ExpFloat64", ExpFloat64, (*rand.Rand).ExpFloat64, "fa9e1eb5c60f"},
	{"Sum", ofVectors(func(a, _ []float64) float64 { return Sum(a) }), ofVectors(func(a, _ []float64) float64 { return floats.Sum(a) }), "e22d18c75911"},
	{"Norm", ofVectors(func(a, _ []float64) float64 { return Norm(a) }), ofVectors(func(a, _ []float64) float64 { return floats.Norm(a, 2) }), "de0876412f0f"},
	{"Distance", ofVectors(Distance), ofVectors(func(a, b []float64) float64 { return floats.Distance(a, b, 2) }), "d131842779e5"},
	{"Dot", ofVectors(Dot), ofVectors(floats.Dot), "7cef9f0dd96b"},
	{"portableDot", ofVectors(portableDot), ofVectors(floats.Dot), "7cef9f0dd96b"},
	{"AddScaled", ofVectors(inPlace(AddScaled)), ofVectors(inPlace(floats.AddScaled)), "4b115e656f73"},
	{"AddScaledTo", ofVectors(to(AddScaledTo)), ofVectors(inPlace(floats.AddScaled)), "4b115e656f73"},
	{"portableAddScaledTo", ofVectors(to(portableAddScaledTo)), ofVectors(inPlace(floats.AddScaled)), "4b115e656f73"},
}

func signed(r *rand.Rand) float64   { return float64(r.Int64N(1<<53)-1<<52) / (1 << 52) }
func anySize(r *rand.Rand) float64  { return math.Ldexp(signed(r), r.IntN(20)-10) }
func positive(r *rand.Rand) float64 { return math.Ldexp(math.Abs(signed(r)), r.IntN(60)-30) }

// exponent is whole or a half at times.
func exponent(r *rand.Rand) float64 {
	return [2]float64{5 * signed(r), float64(r.IntN(21)-10) / 2}[r.IntN(2)]
}

func of(draw func(*rand.Rand) float64, f func(float64) float64) func(*rand.Rand) float64 {
	return func(r *rand.Rand) float64 { return f(draw(r)) }
}

func ofTwo(drawX, drawY func(*rand.Rand) float64, f func(x, y float64) float64) func(*rand.Rand) float64 {
	return func(r *rand.Rand) float64 { return f(drawX(r), drawY(r)) }
}

func ofVectors(f func(a, b []float64) float64) func(*rand.Rand) float64 {
	const longest = 40
	a, b := make([]float64, longest), make([]float64, longest) // aligned, on which gonum's Sum depends
	return func(r *rand.Rand) float64 {
		n := r.IntN(longest)
		for i := range n {
			a[i], b[i] = float64(r.IntN(4))*signed(r), signed(r)
		}
		return f(a[:n], b[:n])
	}
}

func inPlace(addScaled func(a []float64, factor float64, b []float64)) func(a, b []float64) float64 {
	return func(a, b []float64) float64 {
		addScaled(a, 0.3, b)
		return Sum(a)
	}
}

func to(addScaledTo func(sum, a []float64, factor float64, b []float64)) func(a, b []float64) float64 {
	return inPlace(func(a []float64, factor float64, b []float64) { addScaledTo(a, slices.Clone(a), factor, b) })
}

func sample(f func(*rand.Rand) float64) []float64 {
	random, values := rand.New(rand.NewPCG(1, 2)), make([]float64, 30_000)
	for i := range values {
		values[i] = f(random)
	}
	return values
}

func digestOf(values []float64) string {
	data, _ := binary.Append(nil, binary.LittleEndian, values)
	return fmt.Sprintf("%.6x", sha256.Sum256(data))
}

func TestEveryMachineGivesTheBitsOfX86(t *testing.T) {
	for _, f := range namesakes {
		if got := digestOf(sample(f.ours)); got != f.digest {
			t.Errorf("%s has the digest %s, not %s", f.name, got, f.digest)
		}
	}
}

func TestFunctionsAreNearTheirNamesakes(t *testing.T) {
	for _, f := range namesakes {
		theirs := sample(f.theirs)
		for i, got := range sample(f.ours) {
			if want := theirs[i]; !(math.Abs(got-want) <= 1e-13*max(1, math.Abs(want))) {
				t.Fatalf("%s gives %v at draw %d, not %v", f.name, got, i, want)
			}
		}
	}
}

func TestExtremeArguments(t *testing.T) {
	inf, nan := math.Inf(1), math.NaN()
	for i, c := range [][2]float64{
		{Exp(0), 1}, {Exp(-inf), 0}, {Exp(inf), inf}, {Exp(nan), nan}, {Exp(710), inf}, {Exp(-746), 0},
		{Exp(-745), math.SmallestNonzeroFloat64}, {Exp2(-1074), math.SmallestNonzeroFloat64}, {Exp2(1024), inf}, {Exp2(-inf), 0}, {Exp2(nan), nan},
		{Log(1), 0}, {Log(0), -inf}, {Log(inf), inf}, {Log(-1), nan}, {Log(nan), nan}, {Log(0x1p-1074), -1074 * math.Ln2},
		{Log2(0x1p-30), -30}, {Log2(0), -inf}, {Log1p(1e-300), 1e-300}, {Log1p(-1), -inf},
		{Pow(10, 3), 1000}, {Pow(7, 0), 1}, {Hypot(0, 0), 0}, {Hypot(0x3p1000, 0x4p1000), 0x5p1000}, {Hypot(nan, 1), nan}, {Norm([]float64{nan}), nan},
	} {
		if got, want := c[0], c[1]; got != want && !(math.IsNaN(got) && math.IsNaN(want)) {
			t.Errorf("case %d gives %v, not %v", i, got, want)
		}
	}
}

func TestLog1pKeepsItsDigitsNearZero(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for range 10_000 {
		x := math.Ldexp(signed(random), -random.IntN(70))
		if got, want := Log1p(x), math.Log1p(x); !(math.Abs(got/want-1) < 1e-15) {
			t.Fatalf("Log1p(%v) is %v, not %v", x, got, want)
		}
	}
}

func BenchmarkBesideNamesakes(b *testing.B) {
	for _, f := range namesakes[:9] {
		for i, compute := range []func(*rand.Rand) float64{f.ours, f.theirs} {
			b.Run(f.name+[]string{"/strict", "/standard"}[i], func(b *testing.B) {
				random := rand.New(rand.NewPCG(1, 2))
				for b.Loop() {
					compute(random)
				}
			})
		}
	}
}
