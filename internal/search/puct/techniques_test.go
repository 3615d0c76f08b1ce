package puct

import (
	"fmt"
	"math"
	"os"
	"slices"
	"testing"

	"github.com/evallab/evallab/eval"
	"github.com/evallab/evallab/game"
	"github.com/evallab/evallab/game/blokus"
	"github.com/evallab/evallab/internal/search"
	"github.com/evallab/evallab/internal/testutil/tictactoe"
)

func playerWith(t *testing.T, techniques Techniques, simulations int) *Player {
	t.Helper()
	player := NewPlayer(misguided(t, tictactoe.Game{}), Settings{Exploration: 2, Width: 4, Techniques: techniques})
	player.Simulations = simulations
	return player
}

func choose(t *testing.T, player *Player, p game.Position) game.Move {
	t.Helper()
	m, err := player.Choose(t.Context(), p, nil)
	if err != nil {
		t.Fatal(err)
	}
	return m
}

// outline spells out all that was visited below a node, whatever the numbers of the nodes.
func (t *tree) outline(at int32) (text string) {
	for _, e := range t.edges[t.nodes[at].first:t.nodes[at].untried] {
		text += fmt.Sprint(e.move, e.visits, t.nodes[e.child].Value, "(", t.outline(e.child), ")")
	}
	return text
}

func TestReuseKeepsJustTheSubtreeOfThePosition(t *testing.T) {
	for plies := 1; plies <= 3; plies++ {
		for _, techniques := range []Techniques{{Reuse: true}, allTechniques} {
			player, p, at := playerWith(t, techniques, 300), tictactoe.Game{}.Start(), int32(0)
			choose(t, player, p)
			for range plies {
				e := player.best(&player.nodes[at])
				p.Play(e.move)
				at = e.child
			}
			want, before := player.outline(at), len(player.nodes)
			if want == "" {
				t.Fatal("there is nothing to reuse")
			} else if plies == 3 { // which is more than a move by each side
				want = ""
			}
			if err := player.begin(p); err != nil || player.outline(0) != want || len(player.nodes) >= before || int(player.nodes[0].end) != 9-plies {
				t.Errorf("after %d plies, %d of %d nodes are left, and the root is %+v (%v)", plies, len(player.nodes), before, player.nodes[0], err)
			}
		}
	}
}

func TestAPlayerThatForgetsRepeatsItsGame(t *testing.T) {
	player := playerWith(t, allTechniques, 100)
	var games [2]string
	for i := range games {
		player.Forget()
		for p := (tictactoe.Game{}).Start(); p.Ply() < 5; {
			p.Play(choose(t, player, p))
			games[i] += player.outline(0)
		}
	}
	if games[0] != games[1] {
		t.Error("the games differ")
	}
}

func TestAGraphHasOneNodeForEachPosition(t *testing.T) {
	for _, shared := range []bool{false, true} {
		player, keys := playerWith(t, Techniques{Transpositions: shared}, 3000), map[uint64]bool{}
		choose(t, player, tictactoe.Game{}.Start())
		for _, n := range player.nodes {
			keys[n.key] = true
		}
		if (len(keys) == len(player.nodes)) != shared || len(keys) < 200 {
			t.Errorf("shared %v: there are %d nodes for %d positions", shared, len(player.nodes), len(keys))
		}
	}
}

func TestTemperatureTakesARootOfThePriors(t *testing.T) {
	var ratios []float64
	for _, temperature := range []float64{0, 2} {
		player := playerWith(t, Techniques{Temperature: temperature}, 1)
		choose(t, player, tictactoe.Game{}.Start())
		ratios = append(ratios, float64(player.edges[0].prior/player.edges[8].prior))
	}
	if math.Abs(ratios[1]/math.Sqrt(ratios[0])-1) > 1e-3 || ratios[0] < 1.1 {
		t.Errorf("the first prior over the last is %v", ratios)
	}
}

// Threads that share a cache must each get the values and the policy of their own position.
func TestThreadsGiveEveryNodeItsOwnEvaluation(t *testing.T) {
	file, err := os.ReadFile("../../../eval/testdata/version-6.model")
	if err != nil {
		t.Fatal(err)
	}
	m, err := eval.Decode(file, blokus.Game{})
	if err != nil {
		t.Fatal(err)
	}
	player, alone := NewPlayer(search.NewGuide(m, m.Evaluator(), true), SettingsOf(*m.Search)), search.NewGuide(m, m.Evaluator(), true)
	player.AddThreads(3)
	player.Simulations = 1500
	p, expanded := randomPositions(blokus.Game{}, 1)[14], 0
	choose(t, player, p)
	var check func(n node)
	check = func(n node) {
		for _, e := range player.edges[n.first:n.untried] {
			p.Play(e.move)
			child, moves := player.nodes[e.child], p.AppendMoves(nil)
			if want, over := alone.Value(p); !over && child.visits == 1 && child.Value != want {
				t.Fatalf("a leaf has the value %v, want %v", child.Value, want)
			}
			if logits := alone.AppendLogits(nil, p, moves); child.end > 0 {
				if expanded++; player.edges[child.first].move != moves[slices.Index(logits, slices.Max(logits))] {
					t.Fatal("a node's first move is not its policy's")
				}
			}
			check(child)
			p.Undo()
		}
	}
	if check(player.nodes[0]); expanded < 50 {
		t.Errorf("only %d nodes were expanded", expanded)
	}
}
