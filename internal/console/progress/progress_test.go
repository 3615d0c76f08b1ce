package progress

import (
	"strings"
	"testing"
	"time"
)

func TestPlainLinesAreRareAndIgnoreSkippedWork(t *testing.T) {
	var out strings.Builder
	task := Start(&out, "training", 200)
	now := task.started
	task.now, task.lastLine = func() time.Time { return now }, now
	task.Skip(100)
	for range 25 {
		now = now.Add(time.Second)
		task.Add(1)
	}
	if want := "training: 10%, 1m30s left\ntraining: 20%, 1m20s left\n"; out.String() != want || task.Close() != 25*time.Second {
		t.Errorf("got %q, want %q", out.String(), want)
	}
}

type tally struct{ added, skipped float64 }

func (t *tally) Add(work float64)  { t.added += work }
func (t *tally) Skip(work float64) { t.skipped += work }

func TestAPartReportsNoMoreThanItsWork(t *testing.T) {
	var whole tally
	part := NewPart(&whole, 80)
	part.Skip(0.25)
	NewPart(part, 0.5).Add(0.5)
	if part.Add(1); whole != (tally{60, 20}) {
		t.Errorf("got %+v", whole)
	}
}
