package puct

import (
	"cmp"
	"context"
	"errors"
	"math/rand/v2"
	"slices"
	"time"

	"github.com/evallab/evallab/game"
	"github.com/evallab/evallab/internal/search"
	"github.com/evallab/evallab/internal/search/greedy"
)

// Player is a deterministic [game.Player] that builds a new tree for each move.
type Player struct {
	tree
	// Simulations and Time end the search, whichever comes first. Zero means no limit, and
	// Time makes the search unrepeatable. It ends sooner once its choice cannot change.
	Simulations int
	Time        time.Duration
}

// NewPlayer returns a player that has no limit yet.
func NewPlayer(g *search.Guide, s Settings) *Player {
	return &Player{tree: tree{Settings: s, guide: g}}
}

// Choose implements [game.Player].
func (t *Player) Choose(ctx context.Context, p game.Position, _ *rand.Rand) (game.Move, error) {
	started := time.Now()
	if err := t.begin(p); err != nil {
		return 0, err
	} else if len(t.edges) == 1 {
		return t.edges[0].move, nil
	}
	t.simulate(ctx, started)
	return t.best(&t.nodes[0]).move, ctx.Err()
}

func (t *Player) begin(p game.Position) error {
	if t.Simulations < 1 && t.Time <= 0 {
		return errors.New("PUCT needs a limit on simulations or time")
	}
	if t.resetRoot(p); len(t.edges) == 0 {
		return greedy.ErrGameOver
	}
	return nil
}

func (t *Player) simulate(ctx context.Context, started time.Time) {
	const checkInterval, maxSimulations = 32, 1 << 30
	slices.SortStableFunc(t.edges, func(a, b edge) int { return cmp.Compare(b.prior, a.prior) })
	t.toPriors(t.edges)
	for done, limit := 1, min(maxSimulations, cmp.Or(t.Simulations, maxSimulations)); done <= limit; done++ {
		t.visit(0)
		left := float64(limit - done)
		if t.Time > 0 {
			spent := time.Since(started)
			left = min(left, float64(done)*float64(t.Time-spent)/float64(max(1, spent)))
		}
		if left <= 0 || done%checkInterval == 0 && (ctx.Err() != nil || t.canStop(done, left)) {
			break
		}
	}
}

// canStop reports whether further simulations would be wasted. Once the result is proven,
// a few more only look for a larger margin.
func (t *Player) canStop(done int, left float64) bool {
	const forMargin = 2000
	root := &t.nodes[0]
	if _, proven := t.proof(root); proven {
		return done >= forMargin
	}
	best, runnerUp := t.best(root).child, int32(0)
	for _, e := range t.edges[:root.untried] {
		if e.child != best {
			runnerUp = max(runnerUp, t.nodes[e.child].visits)
		}
	}
	return float64(t.nodes[best].visits-runnerUp) > left
}

// best returns the best of a node's visited moves.
func (t *tree) best(n *node) edge { return slices.MaxFunc(t.edges[n.first:n.untried], t.compare) }

// compare puts proven wins above all else and proven losses below, and otherwise goes by visits.
func (t *tree) compare(a, b edge) int {
	rank := func(n *node) (float32, int32) {
		switch {
		case !n.proven || n.WinRate == 0.5:
			return 0, n.visits
		case n.WinRate == 0:
			return 1, 0
		default:
			return -1, 0
		}
	}
	one, other := &t.nodes[a.child], &t.nodes[b.child]
	proofA, visitsA := rank(one)
	proofB, visitsB := rank(other)
	return cmp.Or(cmp.Compare(proofA, proofB), cmp.Compare(visitsA, visitsB), cmp.Compare(t.utility(other.Value), t.utility(one.Value)), cmp.Compare(other.Stones, one.Stones))
}
