package tactical_test

import (
	"context"
	"errors"
	"math"
	"slices"
	"testing"
	"time"

	"github.com/evallab/evallab/eval"
	"github.com/evallab/evallab/game"
	"github.com/evallab/evallab/game/shogi"
	"github.com/evallab/evallab/internal/compute/stream"
	"github.com/evallab/evallab/internal/search"
	"github.com/evallab/evallab/internal/search/tactical"
	"github.com/evallab/evallab/selfplay"
)

func material(t testing.TB) *eval.Model {
	t.Helper()
	features, err := eval.NewFeatureSet(shogi.Game{}, shogi.Game{}.FeatureSpecs()[0])
	if err != nil {
		t.Fatal(err)
	}
	m := &eval.Model{Features: features, Target: eval.Score, Sigmoids: []eval.Sigmoid{{Slope: 1}}}
	for _, pawns := range []float64{1, 3, 3, 5, 6, 8, 9, 6, 6, 6, 6, 10, 12} {
		m.Weights = append(m.Weights, game.PawnPoints*pawns)
	}
	return m
}

func newSearcher(t testing.TB, plain bool, limits search.Limits, without ...string) *tactical.Searcher {
	t.Helper()
	m := material(t)
	position := tactical.Positions(m)()
	if plain {
		position = tactical.Plain(tactical.Evaluations(m)())
	}
	s := tactical.New(position, m, without...)
	s.SetLimits(limits)
	t.Cleanup(s.Release)
	return s
}

func at(t testing.TB, line string) game.Position {
	t.Helper()
	record, err := shogi.Game{}.ParseLine(line)
	if err != nil {
		t.Fatal(err)
	}
	return record.End()
}

func TestTactics(t *testing.T) {
	const undecided = -1
	for _, plain := range []bool{false, true} {
		s := newSearcher(t, plain, search.Limits{Depth: 8})
		for _, c := range []struct {
			why, line, move string
			plies           int
		}{
			{"mate in one", "sfen 4k4/9/4P4/9/9/9/9/9/9 b G2r2b3g4s4n4l17p", "G*5b", 1},
			{"mate in three, by a sacrifice", "sfen 3sks3/9/4S4/9/9/8B/9/9/9 b S2rb4g4n4l18p", "1f5b+", 3},
			{"a declaration", "sfen 1+R+B+BK+R3/+P+P+P+P+P+P3/9/9/9/9/9/9/k8 b 2P", "win", 1},
			{"a fork", "sfen 9/9/3k1r3/9/9/9/9/9/K8 b N", "N*5e", undecided},
			{"a repetition, when far behind", "sfen k8/1gg6/rr7/9/9/9/9/9/8K b - 1 moves 1i1h 9a8a 1h1i 8a9a", "1i1h", undecided},
		} {
			p := at(t, c.line)
			s.Clear()
			result, err := s.Search(t.Context(), p)
			plies, decided := result.PliesToEnd()
			if !decided {
				plies = undecided
			}
			if got := p.FormatMove(result.Move); err != nil || got != c.move || plies != c.plies {
				t.Errorf("%s, plain %v: got %s, over in %d, %v", c.why, plain, got, plies, err)
			}
		}
	}
}

func randomPositions(games int) (positions []game.Position) {
	for i := range games {
		for ply, p := range selfplay.Opening(shogi.Game{}, 150, stream.New(1, "tactics", i)).Positions() {
			if ply%10 == 9 {
				positions = append(positions, p)
			}
		}
	}
	return positions
}

// winsWithin is minimax.
func winsWithin(p game.Position, plies int) bool {
	return slices.ContainsFunc(p.AppendMoves(nil), func(m game.Move) bool { return wins(p, m, plies) })
}

func wins(p game.Position, m game.Move, plies int) bool {
	p.Play(m)
	defer p.Undo()
	if outcome, over := p.Outcome(); over || plies < 3 {
		return over && outcome.Result == 0
	}
	return !slices.ContainsFunc(p.AppendMoves(nil), func(reply game.Move) bool {
		p.Play(reply)
		defer p.Undo()
		return !winsWithin(p, plies-2)
	})
}

func TestAShortMateThatItClaimsIsOne(t *testing.T) {
	s, claims := newSearcher(t, false, search.Limits{Nodes: 2000}), map[int]int{}
	for _, p := range randomPositions(100) {
		result, _ := s.Search(t.Context(), p)
		if plies, decided := result.PliesToEnd(); decided && result.Value > 0 && plies <= 3 {
			if claims[plies]++; !wins(p, result.Move, plies) {
				t.Errorf("%s: %s does not mate in %d", shogi.Game{}.FormatLine(game.Record{Start: p}), p.FormatMove(result.Move), plies)
			}
		} else if winsWithin(p, 1) {
			t.Errorf("%s has a mate in one", shogi.Game{}.FormatLine(game.Record{Start: p}))
		}
	}
	if claims[1] < 5 || claims[3] < 5 {
		t.Errorf("only %v were claimed", claims)
	}
}

// quietValue is quiescence by plain minimax, or NaN where a check makes it depend on the order of the moves.
func quietValue(p game.Position, e eval.Evaluator) float64 {
	tactics, best := p.(game.Tactical), e.Evaluate(p)
	if _, over := p.Outcome(); over || tactics.InCheck() {
		return math.NaN()
	}
	for _, m := range tactics.AppendGains(nil) {
		if tactics.Exchange(m) >= 0 && !math.IsNaN(best) {
			p.Play(m)
			best = max(best, -quietValue(p, e))
			p.Undo()
		}
	}
	return best
}

func TestWithoutItsTechniquesOnePlyIsMinimax(t *testing.T) {
	s, evaluator, compared := newSearcher(t, false, search.Limits{}, tactical.Techniques()...), material(t).Evaluator(), 0
	for _, p := range randomPositions(8) {
		for i, m := range p.AppendMoves(nil) {
			if p.Ply() > 50 || i%8 != 0 {
				continue
			}
			want := -quietValue(game.Record{Start: p, Moves: []game.Move{m}}.End(), evaluator)
			if math.IsNaN(want) {
				continue
			}
			s.Clear()
			if found, err := s.MultiPV(t.Context(), p, []game.Move{m}, 1, 1); err != nil || found[0].Value != want || found[0].Moves[0] != m {
				t.Fatalf("got %v, and by minimax %v", found, want)
			}
			compared++
		}
	}
	if compared < 50 {
		t.Errorf("only %d moves were compared", compared)
	}
}

func TestItKeepsItsBudgetAndRepeatsItself(t *testing.T) {
	signature, s := 0, newSearcher(t, false, search.Limits{})
	for _, p := range randomPositions(2) {
		before := p.Hash()
		for _, nodes := range []int{1, 3000} {
			s.SetLimits(search.Limits{Nodes: nodes})
			result, err := s.Search(t.Context(), p)
			if line := s.Line(p, result.Move, 20); err != nil || result.Nodes > nodes+50 || !p.Legal(result.Move) || p.Hash() != before || line[0] != result.Move {
				t.Fatalf("got %+v, %v", result, err)
			}
		}
		s.Clear()
		s.SetLimits(search.Limits{Depth: 7})
		fixed, _ := s.Search(t.Context(), p)
		signature += fixed.Nodes
	}
	// If this changes, so do stored games: raise the versions of the units that hold them.
	if want := 60409; signature != want {
		t.Errorf("the signature is %d, want %d", signature, want)
	}
}

func TestEachTechniqueButThatOfTimeChangesTheSearch(t *testing.T) {
	nodesWithout := func(technique string) (nodes int) {
		s := newSearcher(t, false, search.Limits{Depth: 8}, technique)
		for _, p := range randomPositions(1)[:10] {
			result, _ := s.Search(t.Context(), p)
			nodes += result.Nodes
		}
		return nodes
	}
	all := nodesWithout("")
	for _, technique := range tactical.Techniques() {
		if same := nodesWithout(technique) == all; same != (technique == "time_management") {
			t.Errorf("without %s, the same search: %v", technique, same)
		}
	}
}

func TestMultiPVRanksTheMovesThatItIsGiven(t *testing.T) {
	p := at(t, "sfen k8/9/9/4g4/9/9/9/p3R3b/K8 b -")
	found, err := newSearcher(t, false, search.Limits{}).MultiPV(t.Context(), p, p.AppendMoves(nil), 4, 2)
	if err != nil || len(found) != 2 || found[0].Value < found[1].Value || found[0].Moves[0] == found[1].Moves[0] {
		t.Errorf("got %v, %v", found, err)
	}
}

func TestAStoppedSearchStillHasAMove(t *testing.T) {
	ctx, stop := context.WithCancel(t.Context())
	s, p := newSearcher(t, false, search.Limits{Time: time.Hour}), shogi.Game{}.Start()
	s.SetReport(func(r search.Result) {
		if s.Line(p, r.Move, r.Depth); r.Depth == 3 {
			stop()
		}
	})
	if result, err := s.Search(ctx, p); !errors.Is(err, context.Canceled) || !p.Legal(result.Move) || result.Depth < 3 {
		t.Errorf("got %+v, %v", result, err)
	}
}
