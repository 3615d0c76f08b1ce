package store

import (
	"errors"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"
)

func TestUnitsAreComputedOnceForEachInputAndVersion(t *testing.T) {
	folder, warnings := filepath.Join(t.TempDir(), "units"), 0
	s := &Store{Folder: folder, Warn: func(string) { warnings++ }}
	third := Kind[int, float64]{Name: "third", Version: 1}
	expect := func(kind Kind[int, float64], input int, wantReused bool) {
		t.Helper()
		computed := false
		got, reused, err := kind.Do(s, input, func(*Checkpoint) (float64, error) { computed = true; return float64(input) / 3, nil })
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

	if _, _, err := third.Do(s, 2, func(*Checkpoint) (float64, error) { return 0, errors.ErrUnsupported }); !errors.Is(err, errors.ErrUnsupported) {
		t.Errorf("a failed unit gives %v", err)
	}
	expect(third, 2, false)
	expect(Kind[int, float64]{Name: "third", Version: 2}, 1, false)
}

var sum = Kind[int, int]{Name: "sum", Version: 1}

// sumTo adds up 1 to n with a checkpoint, and fails after some steps.
func sumTo(s *Store, n, maxSteps int) (total, steps int, err error) {
	total, _, err = sum.Do(s, n, func(d *Checkpoint) (int, error) {
		state, _ := Resume[[2]int](d)
		for ; state[0] < n; steps++ {
			if steps == maxSteps {
				return 0, errors.ErrUnsupported
			}
			state = [2]int{state[0] + 1, state[1] + state[0] + 1}
			if err := Save(d, func() [2]int { return state }); err != nil {
				return 0, err
			}
		}
		return state[1], nil
	})
	return total, steps, err
}

func endings(folder string) (all []string) {
	entries, _ := os.ReadDir(folder)
	for _, entry := range entries {
		all = append(all, filepath.Ext(entry.Name()))
	}
	return all
}

func TestACheckpointSparesTheWorkBeforeItAndGoesWithTheUnit(t *testing.T) {
	for interval, wantSteps := range map[time.Duration]int{0: 3, time.Hour: 10} {
		s := &Store{Folder: t.TempDir(), CheckpointInterval: interval}
		if _, _, err := sumTo(s, 10, 7); err == nil {
			t.Fatal("the first try was to fail")
		}
		if total, steps, err := sumTo(s, 10, 99); total != 55 || steps != wantSteps || err != nil || !slices.Equal(endings(s.Folder), []string{".unit"}) {
			t.Errorf("every %v: got %d in %d steps, and %v (%v)", interval, total, steps, endings(s.Folder), err)
		}
	}
}

func TestAFileWithOtherWorkThanItsNameSaysIsNotBelieved(t *testing.T) {
	for _, maxSteps := range []int{2, 99} { // for a checkpoint and for a unit
		var warning string
		s := &Store{Folder: t.TempDir(), Warn: func(message string) { warning = message }}
		_, _, _ = sumTo(s, 4, maxSteps)
		files, _ := filepath.Glob(filepath.Join(s.Folder, "*"))
		other, _ := sum.keyOf(5)
		if err := os.Rename(files[0], strings.TrimSuffix(s.pathOf(other, unitFormat), ".unit")+filepath.Ext(files[0])); err != nil {
			t.Fatal(err)
		}
		if total, steps, err := sumTo(s, 5, 99); total != 15 || steps != 5 || err != nil || !strings.Contains(warning, "other work than its name says") {
			t.Errorf("got %d in %d steps, with %q (%v)", total, steps, warning, err)
		}
	}
}

func TestAFinderComputesNothing(t *testing.T) {
	s := &Store{Folder: t.TempDir()}
	if _, steps, err := sumTo(s.Finder(), 3, 99); steps > 0 || !errors.Is(err, ErrMissing) || sum.Has(s, 3) {
		t.Errorf("got %v after %d steps", err, steps)
	}
	_, _, _ = sumTo(s, 3, 99)
	if total, _, err := sumTo(s.Finder(), 3, 0); total != 6 || err != nil || !sum.Has(s, 3) {
		t.Errorf("got %d (%v)", total, err)
	}
}

// FuzzUnit holds that no damage to a file passes for another output.
func FuzzUnit(f *testing.F) {
	k, _ := sum.keyOf(3)
	f.Add(unitFormat.Seal([]byte(`{"kind":"sum","version":1,"input":3,"output":6}`)))
	f.Add(checkpointFormat.Seal([]byte(`{"kind":"sum","version":1,"input":3,"output":[1,1]}`)))
	f.Fuzz(func(t *testing.T, file []byte) {
		if total, err := decode[int](file, k, unitFormat); err == nil && total != 6 {
			t.Errorf("read %d", total)
		}
	})
}
