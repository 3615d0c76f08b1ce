package kernel

import (
	"fmt"
	"testing"
)

func TestChoose(t *testing.T) {
	for forced, want := range map[string]string{
		"":         "avx2 <nil>",
		"Portable": "portable <nil>",
		"avx512":   "avx2 EVALLAB_KERNEL=avx512: this processor lacks its instructions; the fastest kernel here is avx2",
		"neon":     "avx2 EVALLAB_KERNEL=neon: choose one of portable, avx2, avx512",
	} {
		if got := fmt.Sprintln(choose(forced, []Kernel{Portable, AVX2})); got != want+"\n" {
			t.Errorf("%q gives %s", forced, got)
		}
	}
}
