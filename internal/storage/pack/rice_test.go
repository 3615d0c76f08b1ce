package pack

import (
	"slices"
	"testing"

	"pgregory.net/rapid"
)

func TestWeightsSurviveRiceCodes(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		var want []float64
		for range rapid.IntRange(1, 4).Draw(t, "stretches") {
			most, step := 1<<rapid.IntRange(0, 20).Draw(t, "bits")-1, 1<<rapid.IntRange(0, 4).Draw(t, "shift")
			for _, n := range rapid.SliceOfN(rapid.IntRange(-most, most), 1, 100).Draw(t, "multiples") {
				want = append(want, float64(n*step)/1024)
			}
		}
		want = append(want, 1) // since zeros alone have no unit
		r, ok := NewRice(want)
		if got, err := r.Unpack(); !ok || err != nil || !slices.Equal(got, want) {
			t.Fatalf("got %v (%v, %v)", got, ok, err)
		}
	})
}

// After a block of zeros, the codes are 2, 3 and 4. The parameter 1 and the shift 0 precede 01 0, 01 1 and 001 0.
func TestRiceCodesAreAsTheDocsSay(t *testing.T) {
	r, _ := NewRice(append(make([]float64, blockSize), 0.25, -0.5, 0.5))
	if r.Unit != 0.25 || !slices.Equal(r.Bits, []byte{0b001_11111, 0b0_00000_00, 0b100_110_01, 0}) {
		t.Errorf("got the unit %v and %08b", r.Unit, r.Bits)
	}
	if _, ok := NewRice([]float64{0.1, 1e30}); ok {
		t.Error("weights on no grid get codes")
	}
}

func TestMismatchedRiceCodesAreRefused(t *testing.T) {
	for _, r := range []Rice{{Count: -1}, {Count: 1 << 30}, {Count: 1}, {Count: 1, Bits: []byte{0, 0}}, {Count: 1, Bits: []byte{allZero, 0}}, {Count: 64, Bits: []byte{allZero}}} {
		if _, err := r.Unpack(); err == nil {
			t.Errorf("%+v unpacks", r)
		}
	}
}
