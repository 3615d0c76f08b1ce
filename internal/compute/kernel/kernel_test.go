package kernel

import (
	"fmt"
	"runtime"
	"slices"
	"testing"
)

func TestChoose(t *testing.T) {
	for forced, want := range map[string]string{
		"":         "avx2 <nil>",
		"Portable": "portable <nil>",
		"avx512":   "avx2 EVALLAB_KERNEL=avx512: this processor lacks its instructions; the fastest kernel here is avx2",
		"neon":     "avx2 EVALLAB_KERNEL=neon: this processor lacks its instructions; the fastest kernel here is avx2",
		"sve":      "avx2 EVALLAB_KERNEL=sve: choose one of portable, avx2, avx512, neon",
	} {
		if got := fmt.Sprintln(choose(forced, []Kernel{Portable, AVX2})); got != want+"\n" {
			t.Errorf("%q gives %s", forced, got)
		}
	}
}

func TestNEONIsSupportedOnArm64Only(t *testing.T) {
	if got := Supported(); slices.Contains(got, NEON) != (runtime.GOARCH == "arm64") {
		t.Errorf("%s supports %v", runtime.GOARCH, got)
	}
}
