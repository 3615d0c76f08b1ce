package cluster

import (
	"bytes"
	"slices"
	"testing"

	"pgregory.net/rapid"
)

func TestEveryOrderIsDealtOnceAndEvenly(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		var requests []*request
		for _, wide := range rapid.SliceOfN(rapid.Bool(), 1, 60).Draw(t, "wide") {
			requests = append(requests, &request{Order: Order{Wide: wide}})
		}
		cpus, limit := rapid.IntRange(1, 5).Draw(t, "cpus"), rapid.IntRange(1, 30).Draw(t, "most")
		batches := distribute(requests, cpus, limit)
		assigned := slices.Concat(batches...)
		if len(batches) > limit || len(assigned) != len(requests) || slices.ContainsFunc(requests, func(t *request) bool { return !slices.Contains(assigned, t) }) {
			t.Fatalf("%d batches hold %d of %d orders", len(batches), len(assigned), len(requests))
		}
		for _, batch := range batches {
			if len(batch) == 0 || len(batch) > max(cpus, 2+len(requests)/len(batches)) || len(batches) < limit && len(batch) > 1 && batch[0].Wide {
				t.Fatalf("one of %d batches holds %d orders", len(batches), len(batch))
			}
		}
	})
}

// FuzzJournal holds that it makes no difference when a journal is looked at.
func FuzzJournal(f *testing.F) {
	f.Add([]byte(`{"order":-1,"saved":true}`+"\n"+`{"order":0,"share":0.5}`+"\n"+`{"order":0,"done":true,"note":{}}`+"\n"+`{"order":1,"err`), 30)
	f.Fuzz(func(t *testing.T, journal []byte, cut int) {
		whole, _ := entriesIn(journal)
		early, used := entriesIn(journal[:min(len(journal), max(0, cut))])
		late, _ := entriesIn(journal[used:])
		same := func(a, b entry) bool {
			return a.Order == b.Order && a.Done == b.Done && a.Error == b.Error && bytes.Equal(a.Note, b.Note)
		}
		if !slices.EqualFunc(append(early, late...), whole, same) {
			t.Errorf("got %v and %v, want %v", early, late, whole)
		}
	})
}
