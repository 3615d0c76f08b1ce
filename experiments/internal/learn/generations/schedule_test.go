package generations

import "testing"

func TestAScheduleGoesInEqualRatios(t *testing.T) {
	for generation, want := range []float64{0.008, 0.004, 0.002, 0.001} {
		if got := (Schedule{0.008, 0.001}).At(generation+1, 4); got != want {
			t.Errorf("generation %d has %v, want %v", generation+1, got, want)
		}
	}
}
