package pack

import (
	"flag"
	"slices"
	"testing"

	"pgregory.net/rapid"
)

// TestMain fixes the seed of the property tests, unless -rapid.seed gives another.
func TestMain(m *testing.M) {
	if err := flag.Set("rapid.seed", "1"); err != nil {
		panic(err)
	}
	m.Run()
}

func TestWeightsSurvivePacking(t *testing.T) {
	onAGrid := rapid.Map(rapid.IntRange(-5000, 5000), func(n int) float64 { return float64(n) / 256 })
	mostlyAlike := rapid.OneOf(rapid.Just(0.001), rapid.Just(0.001), rapid.Float64())
	rapid.Check(t, func(t *rapid.T) {
		for _, weight := range []*rapid.Generator[float64]{onAGrid, mostlyAlike, rapid.Float64()} {
			want := rapid.SliceOf(weight).Draw(t, "weights")
			if got, err := Pack(want).Unpack(); err != nil || !slices.Equal(got, want) {
				t.Fatalf("got %v (%v)", got, err)
			}
		}
	})
}

func TestRoundedWeightsTakeAByteOrTwo(t *testing.T) {
	p := Pack([]float64{0, 0.25, 0, -0.5, 0, 0, 0, 0, 32})
	if p.Unit != 0.25 || !slices.Equal(p.Listed, []byte{0b1010, 1}) || !slices.Equal(p.Values, []byte{2, 3, 0x80, 2}) {
		t.Errorf("got %+v", p)
	}
}

func TestMismatchesAreRefused(t *testing.T) {
	for _, p := range []Weights{
		{Count: -1}, {Count: 1 << 30}, {Count: 1, Listed: []byte{1}}, {Count: 1, Listed: []byte{1}, Unit: 1, Values: []byte{0x80}},
		{Count: 1, Listed: []byte{2}, Unit: 1, Values: []byte{1}}, {Count: 1, Listed: []byte{0}, Unit: 1, Values: []byte{1}},
	} {
		if _, err := p.Unpack(); err == nil {
			t.Errorf("%+v unpacks", p)
		}
	}
}
