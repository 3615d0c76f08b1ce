package cluster

import (
	"bytes"
	"slices"
	"testing"

	"pgregory.net/rapid"
)

func TestEveryOrderIsDealtOnceAndEvenly(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		var tickets []*ticket
		for _, wide := range rapid.SliceOfN(rapid.Bool(), 1, 60).Draw(t, "wide") {
			tickets = append(tickets, &ticket{Order: Order{Wide: wide}})
		}
		cpus, most := rapid.IntRange(1, 5).Draw(t, "cpus"), rapid.IntRange(1, 30).Draw(t, "most")
		hands := deal(tickets, cpus, most)
		dealt := slices.Concat(hands...)
		if len(hands) > most || len(dealt) != len(tickets) || slices.ContainsFunc(tickets, func(t *ticket) bool { return !slices.Contains(dealt, t) }) {
			t.Fatalf("%d hands hold %d of %d orders", len(hands), len(dealt), len(tickets))
		}
		for _, hand := range hands {
			if len(hand) == 0 || len(hand) > max(cpus, 2+len(tickets)/len(hands)) || len(hands) < most && len(hand) > 1 && hand[0].Wide {
				t.Fatalf("one of %d hands holds %d orders", len(hands), len(hand))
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
