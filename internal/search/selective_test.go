package search_test

import (
	"math"
	"testing"

	"github.com/evallab/evallab/eval"
	"github.com/evallab/evallab/game"
	"github.com/evallab/evallab/game/shogi"
	"github.com/evallab/evallab/internal/compute/stream"
	"github.com/evallab/evallab/internal/search"
	"github.com/evallab/evallab/selfplay"
)

func material(t *testing.T, scale float64) eval.Evaluator {
	t.Helper()
	features, err := eval.NewFeatureSet(shogi.Game{}, shogi.Game{}.FeatureSpecs()[0])
	if err != nil {
		t.Fatal(err)
	}
	m := eval.Model{Features: features}
	for _, pawns := range []float64{1, 3, 3, 5, 6, 8, 9, 6, 6, 6, 6, 10, 12} {
		m.Weights = append(m.Weights, scale*pawns)
	}
	return m.Evaluator()
}

func TestTactics(t *testing.T) {
	const undecided = -1
	for _, c := range []struct {
		why, line, move string
		depth, plies    int
	}{
		{"mate in one", "sfen 4k4/9/4P4/9/9/9/9/9/9 b G2r2b3g4s4n4l17p", "G*5b", 1, 1},
		{"mate in three, by a sacrifice", "sfen 3sks3/9/4S4/9/9/8B/9/9/9 b S2rb4g4n4l18p", "1f5b+", 3, 3},
		{"a declaration", "sfen 1+R+B+BK+R3/+P+P+P+P+P+P3/9/9/9/9/9/9/k8 b 2P", "win", 1, 1},
		{"the free pawn, and not the defended silver", "sfen k8/9/4p4/4s4/9/9/9/4R3p/K8 b -", "5h1h", 1, undecided},
		{"a fork", "sfen 9/9/3k1r3/9/9/9/9/9/K8 b N", "N*5e", 2, undecided},
		{"a repetition, when far behind", "sfen k8/1gg6/rr7/9/9/9/9/9/8K b - 1 moves 1i1h 9a8a 1h1i 8a9a", "1i1h", 2, undecided},
	} {
		record, err := shogi.Game{}.ParseLine(c.line)
		if err != nil {
			t.Fatal(c.why, err)
		}
		p := record.End()
		result, err := search.New(material(t, 128), search.Limits{Depth: c.depth}).Search(t.Context(), p)
		plies, decided := result.PliesToEnd()
		if outcome, _ := result.Outcome(); !decided {
			plies = undecided
		} else if outcome != (game.Outcome{Result: 1}) {
			t.Errorf("%s: the outcome is %v", c.why, outcome)
		}
		if got := p.FormatMove(result.Move); err != nil || c.move != "" && got != c.move || plies != c.plies {
			t.Errorf("%s: got %s, over in %d, %v", c.why, got, plies, err)
		}
	}
}

func shogiPositions(games int) (positions []game.Position) {
	for i := range games {
		for ply, p := range selfplay.Opening(shogi.Game{}, 120, stream.New(1, "tactics", i)).Positions() {
			if ply%10 == 9 {
				positions = append(positions, p)
			}
		}
	}
	return positions
}

func TestTheSelectiveSearchKeepsItsBudgetAndIgnoresTheScale(t *testing.T) {
	signature := uint64(0)
	for _, p := range shogiPositions(2) {
		before := p.Hash()
		small, _ := search.New(material(t, 1.0/64), search.Limits{Nodes: 3000}).Search(t.Context(), p)
		large, _ := search.New(material(t, 128), search.Limits{Nodes: 3000}).Search(t.Context(), p)
		if small.Move != large.Move || small.Depth != large.Depth || large.Nodes > 3000 || !p.Legal(large.Move) || p.Hash() != before {
			t.Fatalf("%+v and %+v", small, large)
		}
		fixed, _ := search.New(material(t, 128), search.Limits{Depth: 3}).Search(t.Context(), p)
		signature += uint64(fixed.Nodes)
	}
	// If this changes, so do stored games: raise the versions of the units that hold them.
	if want := uint64(123254); signature != want {
		t.Errorf("the signature is %d, want %d", signature, want)
	}
}

// quietValue is quiescence by plain minimax. In check, it takes a losing exchange only if all else is mate.
func quietValue(p game.Position, e eval.Evaluator, plies int) float64 {
	if outcome, over := p.Outcome(); over {
		return eval.OutcomeValue(game.Outcome{Result: outcome.Result})
	}
	tactical, best := p.(game.Tactical), e.Evaluate(p)
	if plies == 0 {
		return best
	}
	moves := p.AppendMoves(nil)
	if tactical.InCheck() {
		best = math.Inf(-1)
	} else {
		moves = tactical.AppendGains(nil)
	}
	for _, m := range moves {
		if tactical.Exchange(m) >= 0 {
			p.Play(m)
			best = max(best, -quietValue(p, e, plies-1))
			p.Undo()
		}
	}
	if search.Decided(best) && best < 0 {
		return math.NaN() // which stands for not comparable
	}
	return best
}

func TestATracedLineLeadsToItsValue(t *testing.T) {
	evaluator, compared, long := material(t, 128), 0, 0
	tracers := []*search.Tracer{1: search.NewTracer(t.Context(), evaluator, 1), 2: search.NewTracer(t.Context(), evaluator, 2)}
	for _, p := range shogiPositions(3) {
		for i, m := range p.AppendMoves(nil) {
			for depth := 1; depth <= 2 && i%4 == 0 && (depth == 1 || i == 0); depth++ {
				value, line := tracers[depth].Trace(p, m, math.Inf(-1), math.Inf(1))
				leaf := game.Record{Start: p, Moves: line}.End()
				if got := evaluator.Evaluate(leaf) * float64(1-2*(len(line)%2)); line[0] != m || len(line) > depth+4 || got != value && !search.Decided(value) {
					t.Fatalf("the line %v leads to %v, not to %v", line, got, value)
				}
				after := game.Record{Start: p, Moves: line[:1]}.End()
				if want := -quietValue(after, evaluator, 4); depth == 1 && !math.IsNaN(want) && !search.Decided(want) {
					if compared, long = compared+1, long+len(line)/4; value != want {
						t.Fatalf("got %v, and by minimax %v", value, want)
					}
				}
			}
		}
	}
	if compared < 200 || long < 10 {
		t.Errorf("only %d moves were compared, %d with long lines", compared, long)
	}
}
