package search_test

import (
	"encoding/json"
	"testing"

	"github.com/evallab/evallab/game"
	"github.com/evallab/evallab/game/othello"
	"github.com/evallab/evallab/game/shogi"
	"github.com/evallab/evallab/internal/compute/stream"
	"github.com/evallab/evallab/internal/program/registry"
	"github.com/evallab/evallab/internal/search"
	"github.com/evallab/evallab/selfplay"
)

func TestASearcherWithAnothersMemorySearchesTheSameNodes(t *testing.T) {
	for _, g := range []game.Game{othello.Game{}, shogi.Game{}} {
		m, err := registry.DefaultModel(g)
		if err != nil {
			t.Fatal(err)
		}
		evaluators, limits, mattered := m.Evaluators(), search.Limits{Depth: 4}, false
		veteran := search.New(evaluators(), limits)
		for _, p := range selfplay.Opening(g, 20, stream.New(1, "test", 0)).Positions() {
			var memory search.Memory
			heir := search.New(evaluators(), limits)
			if stored, err := json.Marshal(veteran.Memory()); err != nil || json.Unmarshal(stored, &memory) != nil || heir.Restore(&memory) != nil {
				t.Fatal("the memory does not survive being stored")
			}
			want, _ := veteran.Search(t.Context(), p)
			novice, _ := search.New(evaluators(), limits).Search(t.Context(), p)
			if got, err := heir.Search(t.Context(), p); got != want || err != nil {
				t.Fatalf("%s, ply %d: got %+v, want %+v (%v)", g.Name(), p.Ply(), got, want, err)
			}
			mattered = mattered || novice != want
		}
		if !mattered {
			t.Errorf("%s: a searcher with no memory does the same", g.Name())
		}
	}
}
