package store

import (
	"errors"
	"os"
	"path/filepath"
	"testing"
)

func TestUnitsAreComputedOnceForEachInputAndVersion(t *testing.T) {
	folder, warnings := filepath.Join(t.TempDir(), "units"), 0
	s := New(folder, func(string) { warnings++ })
	third := Kind[int, float64]{Name: "third", Version: 1}
	expect := func(kind Kind[int, float64], input int, wantReused bool) {
		t.Helper()
		computed := false
		got, reused, err := kind.Do(s, input, func() (float64, error) { computed = true; return float64(input) / 3, nil })
		if err != nil || got != float64(input)/3 || reused != wantReused || computed == wantReused {
			t.Fatalf("input %d: got %v, reused %v, computed %v, %v", input, got, reused, computed, err)
		}
	}
	expect(third, 1, false)
	expect(third, 1, true)

	files, _ := filepath.Glob(filepath.Join(folder, "*"))
	if len(files) != 1 || os.Truncate(files[0], 100) != nil {
		t.Fatalf("the store holds %v", files)
	}
	expect(third, 1, false)
	expect(third, 1, true)
	if warnings != 1 {
		t.Errorf("%d warnings for one damaged unit", warnings)
	}

	if _, _, err := third.Do(s, 2, func() (float64, error) { return 0, errors.ErrUnsupported }); !errors.Is(err, errors.ErrUnsupported) {
		t.Errorf("a failed unit gives %v", err)
	}
	expect(third, 2, false)
	expect(Kind[int, float64]{Name: "third", Version: 2}, 1, false)
}
