package search

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"testing"
	"time"

	"github.com/evallab/evallab/eval"
	"github.com/evallab/evallab/game"
	"github.com/evallab/evallab/game/blokus"
	"github.com/evallab/evallab/internal/compute/kernel"
	"github.com/evallab/evallab/internal/testutil/tictactoe"
	"github.com/evallab/evallab/selfplay"
	"github.com/evallab/evallab/tdmc"
)

// trained returns an evaluator that has learned from some episodes, so that it
// orders moves as a real one does.
func trained(tb testing.TB, g game.Game, episodes int) eval.Evaluator {
	tb.Helper()
	features, err := eval.NewFeatureSet(g, g.(eval.FeatureProvider).FeatureSpecs()[0])
	settings := tdmc.Defaults(tdmc.WinRate)
	settings.Rollouts = 10
	trainer := tdmc.Trainer{Game: g, Model: tdmc.NewModel(g, features, settings), Settings: settings}
	for number := 0; number < episodes && err == nil; number++ {
		_, err = trainer.Learn(tb.Context(), number)
	}
	if err != nil {
		tb.Fatal(err)
	}
	return trainer.Model.Evaluator()
}

func randomPositions(g game.Game, seed uint64) []game.Position {
	return selfplay.Opening(g, 99, rand.New(rand.NewPCG(seed, 0))).Positions()
}

func mustSearch(tb testing.TB, s *Searcher, p game.Position) Result {
	tb.Helper()
	result, err := s.Search(tb.Context(), p)
	if err != nil {
		tb.Fatal(err)
	}
	return result
}

func minimax(e eval.Evaluator, p game.Position, depth int) float64 {
	if outcome, over := p.Outcome(); over {
		return eval.OutcomeValue(outcome)
	}
	if depth == 0 {
		return e.Evaluate(p)
	}
	best := math.Inf(-1)
	for _, m := range p.AppendMoves(nil) {
		p.Play(m)
		best = max(best, -minimax(e, p, depth-1))
		p.Undo()
	}
	return best
}

func checkAgainstMinimax(t *testing.T, s *Searcher, p game.Position, depth int) {
	t.Helper()
	hash, want := p.Hash(), minimax(s.evaluator, p, depth)
	got := mustSearch(t, s, p)
	if p.Hash() != hash {
		t.Fatal("the search changed the position")
	}
	p.Play(got.Move)
	if ofMove := -minimax(s.evaluator, p, depth-1); got.Value != want || ofMove != want {
		t.Errorf("ply %d, depth %d: the value is %v and the move's %v, want %v", p.Ply()-1, depth, got.Value, ofMove, want)
	}
	p.Undo()
}

func TestSearchEqualsMinimax(t *testing.T) {
	for _, g := range []game.Game{tictactoe.Game{}, blokus.Game{}} {
		evaluator := trained(t, g, 20)
		for seed := range uint64(4) {
			for _, p := range randomPositions(g, seed) {
				for depth := 1; depth <= 9 && game.Perft(p, depth-1) < 300*uint64(depth); depth++ {
					checkAgainstMinimax(t, New(evaluator, Limits{Depth: depth}), p, depth)
				}
			}
		}
	}
}

// One searcher serves all the games, so what it remembers is put to the test.
func TestSearchWithoutLimitsSolvesAndStops(t *testing.T) {
	s := New(trained(t, tictactoe.Game{}, 20), Limits{})
	for seed := range uint64(30) {
		for _, p := range randomPositions(tictactoe.Game{}, seed)[min(seed, 2):] {
			checkAgainstMinimax(t, s, p, 9)
		}
	}
	if result := mustSearch(t, New(s.evaluator, Limits{}), tictactoe.Game{}.Start()); result.Depth != 9 || result.Value != 0 {
		t.Errorf("the start gives %+v, want a draw at depth 9", result)
	}
}

func TestNodeLimitIsExact(t *testing.T) {
	evaluator, p := trained(t, blokus.Game{}, 5), randomPositions(blokus.Game{}, 1)[6]
	for _, nodes := range []int{1, 2, 100, 1023, 1024, 30_000} {
		if result := mustSearch(t, New(evaluator, Limits{Nodes: nodes}), p); result.Nodes != nodes || !p.Legal(result.Move) {
			t.Errorf("a limit of %d gives %+v", nodes, result)
		}
	}
}

func TestClockAndCancellingEndASearchThatWouldNotEnd(t *testing.T) {
	evaluator, p := trained(t, blokus.Game{}, 1), blokus.Game{}.Start()
	if result := mustSearch(t, New(evaluator, Limits{Time: time.Millisecond}), p); !p.Legal(result.Move) {
		t.Errorf("got %+v", result)
	}
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := New(evaluator, Limits{}).Choose(ctx, p, nil); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}

func TestNodesDoNotAllocate(t *testing.T) {
	s, p := New(trained(t, blokus.Game{}, 5), Limits{Nodes: 50_000}), randomPositions(blokus.Game{}, 1)[12]
	if allocations := testing.AllocsPerRun(10, func() { mustSearch(t, s, p) }); allocations > 2 {
		t.Errorf("%v allocations in a search of 50,000 nodes", allocations)
	}
}

// rounded has whole values, so that the signature is the same on every processor.
type rounded struct{ eval.Evaluator }

func (e rounded) Evaluate(p game.Position) float64 { return math.Round(e.Evaluator.Evaluate(p)) }

// Stored games rest on the exact order of the search: if this count changes, raise
// the version of the units that hold them.
func TestNodeSignature(t *testing.T) {
	features, err := eval.NewFeatureSet(blokus.Game{}, blokus.Game{}.FeatureSpecs()[0])
	if err != nil {
		t.Fatal(err)
	}
	model := tdmc.NewModel(blokus.Game{}, features, tdmc.Settings{InitialWeight: 1})
	s, nodes := New(rounded{model.Evaluator()}, Limits{Depth: 3}), 0
	for _, p := range randomPositions(blokus.Game{}, 1)[8:] {
		nodes += mustSearch(t, s, p).Nodes
	}
	if want := 372387; nodes != want {
		t.Errorf("the searches took %d nodes, and took %d", nodes, want)
	}
}

// BenchmarkSearch searches plies 2 to 21 of random Blokus games with the influence
// features, at the 77,000 nodes of one second in Osaki et al.
func BenchmarkSearch(b *testing.B) {
	evaluator := trained(b, blokus.Game{}, 300)
	var positions []game.Position
	for seed := range uint64(2) {
		positions = append(positions, randomPositions(blokus.Game{}, seed)[2:22]...)
	}
	for _, k := range kernel.Supported() {
		b.Run(k.String(), func(b *testing.B) {
			defer kernel.Use(k)()
			b.ReportAllocs()
			s, nodes := New(evaluator, Limits{Nodes: 77_000}), 0
			searchAll := func() {
				for _, p := range positions {
					clear(s.table.entries)
					nodes += mustSearch(b, s, p).Nodes
				}
			}
			searchAll() // lets the buffers grow
			for nodes = 0; b.Loop(); {
				searchAll()
			}
			b.ReportMetric(float64(nodes)/b.Elapsed().Seconds(), "nodes/s")
		})
	}
}
