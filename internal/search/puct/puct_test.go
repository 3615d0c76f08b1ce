package puct

import (
	"context"
	"errors"
	"math"
	"slices"
	"testing"
	"time"

	"github.com/evallab/evallab/eval"
	"github.com/evallab/evallab/game"
	"github.com/evallab/evallab/game/blokus"
	"github.com/evallab/evallab/internal/compute/stream"
	"github.com/evallab/evallab/internal/search"
	"github.com/evallab/evallab/internal/testutil/tictactoe"
	"github.com/evallab/evallab/selfplay"
)

var defaults = Settings{Exploration: 0.6, StoneValue: 0.01}

// misguided has random weights, so only search can find good moves.
func misguided(t *testing.T, g game.Game) *search.Guide {
	t.Helper()
	spec := g.(eval.FeatureProvider).FeatureSpecs()[0]
	features, err := eval.NewFeatureSet(g, spec)
	if err != nil {
		t.Fatal(err)
	}
	m := &eval.Model{Features: features, Target: eval.WinRate, Sigmoids: slices.Repeat([]eval.Sigmoid{{Slope: 0.1}}, spec.StageCount())}
	for random := stream.New(1, "weights", 0); len(m.Weights) < features.Size(); {
		m.Weights = append(m.Weights, random.NormFloat64())
	}
	return search.NewGuide(m, m.Evaluator(), true)
}

func randomPositions(g game.Game, games int) (positions []game.Position) {
	for i := range games {
		positions = append(positions, selfplay.Opening(g, 100, stream.New(1, "game", i)).Positions()...)
	}
	return positions
}

// results returns those of perfect play, from a position and after a move.
func results(t *testing.T, solver game.Solver, p game.Position, m game.Move) (before, after float64) {
	t.Helper()
	best, err := solver.Value(t.Context(), p)
	p.Play(m)
	defer p.Undo()
	reached, errAfter := solver.Value(t.Context(), p)
	if err := errors.Join(err, errAfter); err != nil {
		t.Fatal(err)
	}
	return game.ByStones(best).Result, game.ByStones(-reached).Result
}

var allTechniques = Techniques{Reuse: true, Transpositions: true, Temperature: 1.3}

// inEveryForm runs a test on a plain tree, on a graph with all techniques, and on that with three threads.
func inEveryForm(t *testing.T, g game.Game, test func(t *testing.T, newPlayer func(Settings) *Player)) {
	for name, form := range map[string]struct {
		Techniques
		helpers int
	}{"tree": {}, "graph": {allTechniques, 0}, "threads": {allTechniques, 2}} {
		t.Run(name, func(t *testing.T) {
			test(t, func(s Settings) *Player {
				s.Techniques = form.Techniques
				player := NewPlayer(misguided(t, g), s)
				player.AddThreads(form.helpers)
				return player
			})
		})
	}
}

func TestEnoughSimulationsPlayPerfectly(t *testing.T) {
	inEveryForm(t, tictactoe.Game{}, checkPerfectPlay)
}

func checkPerfectPlay(t *testing.T, newPlayer func(Settings) *Player) {
	g := tictactoe.Game{}
	player, solver := newPlayer(defaults), search.NewSolver(g)
	player.Simulations = 20_000
	for _, p := range randomPositions(g, 12) {
		hash := p.Hash()
		m, err := player.Choose(t.Context(), p, nil)
		if err != nil || p.Hash() != hash {
			t.Fatalf("the position changed, or %v", err)
		}
		if before, after := results(t, solver, p, m); before != after {
			t.Errorf("at ply %d a move turns %v into %v", p.Ply(), before, after)
		}
	}
}

func TestEveryProofIsTrueEvenWhereMovesAreLeftOut(t *testing.T) {
	inEveryForm(t, tictactoe.Game{}, checkProofs)
}

func checkProofs(t *testing.T, newPlayer func(Settings) *Player) {
	g, proofs := tictactoe.Game{}, 0
	solver := search.NewSolver(g)
	for _, width := range []int{0, 1, 2} {
		player := newPlayer(Settings{Exploration: 1, Width: width})
		player.Simulations = 1000
		var check func(p game.Position, n node)
		check = func(p game.Position, n node) {
			if value, _ := solver.Value(t.Context(), p); n.proven {
				if proofs++; float64(n.WinRate) != game.ByStones(value).Result {
					t.Fatalf("width %d: %v is proven of a position worth %d", width, n.WinRate, value)
				}
			}
			if n.key != keyOf(p) {
				t.Fatalf("width %d: a line leads to another position's node", width)
			}
			for _, e := range player.edges[n.first:n.untried] {
				if e.pending != 0 || e.visits < 1 || !p.Legal(e.move) {
					t.Fatalf("width %d: an edge is left as %+v", width, e)
				}
				p.Play(e.move)
				check(p, player.nodes[e.child])
				p.Undo()
			}
		}
		for _, p := range randomPositions(g, 3) {
			if _, err := player.Choose(t.Context(), p, nil); err != nil {
				t.Fatal(err)
			}
			check(p, player.nodes[0])
		}
	}
	if proofs < 1000 {
		t.Errorf("only %d proofs", proofs)
	}
}

func TestClockAndCancellingEndASearch(t *testing.T) { inEveryForm(t, blokus.Game{}, checkLimits) }

func checkLimits(t *testing.T, newPlayer func(Settings) *Player) {
	player, p := newPlayer(defaults), blokus.Game{}.Start()
	if _, err := player.Choose(t.Context(), p, nil); err == nil {
		t.Error("a search without limits was made")
	}
	player.Time = time.Nanosecond
	if m, err := player.Choose(t.Context(), p, nil); err != nil || !p.Legal(m) {
		t.Errorf("got %v, %v", m, err)
	}
	ctx, cancel := context.WithCancel(t.Context())
	player.Time = time.Hour
	cancel()
	if _, err := player.Choose(ctx, p, nil); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}

func TestExploringImprovesThePolicyWithinItsSimulations(t *testing.T) {
	g := tictactoe.Game{}
	explorer, solver := NewGumbel(misguided(t, g), defaults, 64, 16), search.NewSolver(g)
	var improved, uniform, played, positions float64
	for i, p := range randomPositions(g, 30) {
		found, moves, sum := explorer.Search(p, stream.New(1, "explore", i)), p.AppendMoves(nil), 0.0
		for k, m := range moves {
			before, after := results(t, solver, p, m)
			loss, share := before-after, float64(found.Policy[k])
			if sum, improved, uniform = sum+share, improved+share*loss, uniform+loss/float64(len(moves)); m == found.Move {
				played += loss
			}
		}
		if positions++; math.Abs(sum-1) > 1e-4 || len(explorer.nodes) > 1+64 {
			t.Fatalf("the policy adds up to %v, with %d nodes", sum, len(explorer.nodes))
		}
	}
	if improved > uniform/2 || played > uniform/2 {
		t.Errorf("a move costs %v by the policy and %v as played, and a random one %v", improved/positions, played/positions, uniform/positions)
	}
}
