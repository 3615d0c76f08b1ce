package pvs

import (
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"
	"sync"
	"testing"

	"github.com/evallab/evallab/eval"
	"github.com/evallab/evallab/game"
	"github.com/evallab/evallab/game/othello"
	"github.com/evallab/evallab/internal/compute/kernel"
	"github.com/evallab/evallab/internal/search"
	"github.com/evallab/evallab/internal/search/greedy"
	"github.com/evallab/evallab/internal/search/incremental"
	"github.com/evallab/evallab/internal/testutil/tictactoe"
	"github.com/evallab/evallab/selfplay"
)

// subject is a model that is ready to search.
type subject struct {
	*eval.Model
	game      game.Game
	positions func() incremental.Position
}

func newSubject(g game.Game, m *eval.Model) subject { return subject{m, g, incremental.Positions(m)} }

func (s subject) searcher(settings Settings, limits search.Limits) *Searcher {
	searcher := New(s.positions(), incremental.ScaleOf(s.Model), settings)
	searcher.Limits = limits
	return searcher
}

// randomSubject is linear, over a game's first features.
func randomSubject(t *testing.T, g game.Game, target eval.Target) subject {
	t.Helper()
	spec, random := g.(eval.FeatureProvider).FeatureSpecs()[0], rand.New(rand.NewPCG(1, 1))
	spec.Stages = nil
	features, err := eval.NewFeatureSet(g, spec)
	if err != nil {
		t.Fatal(err)
	}
	m := &eval.Model{Features: features, Target: target, Weights: make([]float64, features.Size()), Sigmoids: []eval.Sigmoid{{Slope: 0.5}}}
	for i := range m.Weights {
		m.Weights[i] = random.Float64() - 0.5
	}
	return newSubject(g, m)
}

// wthor is the released perceptron, which never changes, with cuts that are fitted to it.
var wthor = sync.OnceValue(func() subject {
	m, err := othello.Game{}.DefaultModel()
	if err != nil {
		panic(err)
	}
	s := newSubject(othello.Game{}, m)
	sampler := s.searcher(Settings{}, search.Limits{Nodes: 5000})
	var samples []Sample
	random := rand.New(rand.NewPCG(1, 0))
	for range 64 {
		more, _ := sampler.Sample(context.Background(), selfplay.Opening(s.game, 200, random), random)
		samples = append(samples, more...)
	}
	m.PVS = &eval.PVS{Confidence: 1.5, Cuts: Fit(samples, incremental.ScaleOf(m))}
	return s
})

// positionsOf returns those of a random game, but its end.
func positionsOf(g game.Game, seed uint64) []game.Position {
	all := selfplay.Opening(g, 200, rand.New(rand.NewPCG(seed, 0))).Positions()
	return slices.DeleteFunc(all, func(p game.Position) bool { return len(p.AppendMoves(nil)) == 0 })
}

func mustSearch(tb testing.TB, s *Searcher, p game.Position) Result {
	tb.Helper()
	result, err := s.Search(tb.Context(), p)
	if err != nil {
		tb.Fatal(err)
	}
	return result
}

// minimax returns the value of a move, and evaluates each leaf afresh. A forced pass costs no depth.
func minimax(leaf incremental.Position, p game.Position, m game.Move, depth int) Score {
	if m != game.Pass {
		depth--
	}
	p.Play(m)
	defer p.Undo()
	if n := leaf.Reset(p); n.Over || depth == 0 {
		return -n.Value
	}
	best := -infinite
	for _, reply := range p.AppendMoves(nil) {
		best = max(best, minimax(leaf, p, reply, depth))
	}
	return -best
}

func TestWithoutPruningEachTechniqueGivesTheValuesOfMinimax(t *testing.T) {
	for _, s := range []subject{randomSubject(t, tictactoe.Game{}, eval.WinRate), randomSubject(t, othello.Game{}, eval.StoneDiff)} {
		leaf := s.positions()
		for i, p := range slices.Concat(positionsOf(s.game, 1), positionsOf(s.game, 2)) {
			depth, moves, want := 2+i%4, p.AppendMoves(nil), map[game.Move]Score{}
			if i%3 != 0 && len(moves) > 4 {
				continue
			}
			best := -infinite
			for _, m := range moves {
				want[m] = minimax(leaf, p, m, depth)
				best = max(best, want[m])
			}
			for _, technique := range Techniques() {
				searcher := s.searcher(Settings{Without: []Technique{technique, EndgameSearch}}, search.Limits{Depth: depth})
				if got := mustSearch(t, searcher, p); got.Value != best || want[got.Move] != best || got.Depth != depth {
					t.Fatalf("%s at ply %d, depth %d, without %s: got %+v, want %v", s.game.Name(), p.Ply(), depth, technique, got, want)
				}
				ranked, err := searcher.MultiPV(t.Context(), p, moves, depth, 3)
				if err != nil || len(ranked) != min(3, len(moves)) || ranked[0].Value != best ||
					slices.ContainsFunc(ranked, func(v Variation) bool { return v.Value != want[v.Moves[0]] }) {
					t.Fatalf("%s at ply %d, without %s: the best are %v (%v), want %v", s.game.Name(), p.Ply(), technique, ranked, err, want)
				}
			}
		}
	}
}

func TestASearchWithNoLimitEndsInTheSolversValue(t *testing.T) {
	solver := search.NewSolver(othello.Game{})
	for _, s := range []subject{wthor(), randomSubject(t, othello.Game{}, eval.WinRate)} {
		searcher, scale := s.searcher(SettingsOf(s.Model), search.Limits{}), incremental.ScaleOf(s.Model)
		for _, p := range slices.Concat(positionsOf(s.game, 3)[44:], positionsOf(s.game, 4)[45:]) {
			got := mustSearch(t, searcher, p)
			want, _ := solver.Value(t.Context(), p)
			p.Play(got.Move)
			if after, _ := solver.Value(t.Context(), p); !got.Exact || got.Value != scale.OfStones(want) || after != -want {
				t.Errorf("%s at ply %d: got %+v, which leads to %d, want %d", s.Target, p.Ply()-1, got, -after, want)
			}
		}
	}
}

func TestProbCutSavesNodesAndChangesFewValues(t *testing.T) {
	s, limits := wthor(), search.Limits{Depth: 7}
	var nodes, fullNodes, far int
	positions := positionsOf(s.game, 100)[8:38]
	for _, p := range positions {
		cut := mustSearch(t, s.searcher(SettingsOf(s.Model), limits), p)
		full := mustSearch(t, s.searcher(Settings{}, limits), p)
		if nodes, fullNodes = nodes+cut.Nodes, fullNodes+full.Nodes; max(cut.Value-full.Value, full.Value-cut.Value) > 2*incremental.Stone {
			far++
		}
	}
	if 2*nodes > fullNodes || 5*far > len(positions) {
		t.Errorf("it takes %d nodes for %d, and %d of %d values are over two stones off", nodes, fullNodes, far, len(positions))
	}
}

// A change to this signature changes stored units. Raise the versions of lessons, probcut, pair and pairs.
func TestAGameByNodesIsTheSameOnEveryKernelAndAfterClear(t *testing.T) {
	const want, limit = "131589 1003 ae9f11d3949929c2", 3000
	s := wthor()
	searcher := s.searcher(SettingsOf(s.Model), search.Limits{Nodes: limit})
	for _, k := range append(kernel.Supported(), kernel.Active()) {
		defer kernel.Use(k)()
		searcher.Clear()
		p, nodes, values := positionsOf(s.game, 5)[6], 0, Score(0)
		for len(p.AppendMoves(nil)) > 0 {
			result := mustSearch(t, searcher, p)
			if search.Empties(p) > 30 && (result.Nodes < limit || result.Nodes > limit+64) {
				t.Errorf("a search at ply %d takes %d nodes", p.Ply(), result.Nodes)
			}
			nodes, values = nodes+result.Nodes, values+result.Value
			p.Play(result.Move)
		}
		if got := fmt.Sprintf("%d %d %x", nodes, values, p.Hash()); got != want {
			t.Errorf("%s gives %q", k, got)
		}
	}
}

func TestTheTightestLimitsStillGiveAMove(t *testing.T) {
	s := wthor()
	all := selfplay.Opening(s.game, 200, rand.New(rand.NewPCG(6, 0)))
	p := all.Positions()[20]
	for _, limits := range []search.Limits{{Nodes: 1}, {Time: 1}, {Depth: 1}} {
		if got := mustSearch(t, s.searcher(SettingsOf(s.Model), limits), p); !p.Legal(got.Move) || got.Depth != 1 {
			t.Errorf("%+v gives %+v", limits, got)
		}
	}
	searcher := s.searcher(SettingsOf(s.Model), search.Limits{})
	if _, err := searcher.Search(t.Context(), all.End()); !errors.Is(err, greedy.ErrGameOver) {
		t.Errorf("a finished game gives %v", err)
	}
	ctx, cancel := context.WithCancel(t.Context())
	searcher.Report = func(r Result) {
		if r.Depth >= 5 {
			cancel()
		}
	}
	if got, err := searcher.Search(ctx, p); !errors.Is(err, context.Canceled) || !p.Legal(got.Move) {
		t.Errorf("a cancelled search gives %+v, %v", got, err)
	}
}
