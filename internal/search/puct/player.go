package puct

import (
	"cmp"
	"context"
	"errors"
	"math/rand/v2"
	"sync"
	"time"

	"github.com/evallab/evallab/game"
	"github.com/evallab/evallab/internal/compute/kernel"
	"github.com/evallab/evallab/internal/search"
	"github.com/evallab/evallab/internal/search/greedy"
)

// Player is a [game.Player]. On one thread and without a limit on time, it is deterministic.
type Player struct {
	thread
	helpers []*thread
	// Simulations and Time end the search, whichever comes first. Zero means no limit, and
	// visits that are reused do not count. It ends sooner once its choice cannot change.
	Simulations int
	Time        time.Duration

	// done counts the simulations of the search.
	done    int
	stopped bool
	// spareNodes and spareEdges are the room of the tree before this one.
	spareNodes []node
	spareEdges []edge
}

// NewPlayer returns a player that has one thread, and no limit yet.
func NewPlayer(g *search.Guide, s Settings) *Player {
	return &Player{thread: thread{tree: &tree{Settings: s}, guide: g}}
}

// AddThreads lets it search on more of them.
func (t *Player) AddThreads(more int) {
	for range more {
		t.helpers = append(t.helpers, &thread{tree: t.tree, guide: t.guide.Share()})
	}
}

// Managed returns the player under a manager, which sets its limits.
func (t *Player) Managed() *search.Manager {
	return &search.Manager{Search: t, TimeFactor: t.TimeFactor, SetLimits: func(l search.Limits) { t.Simulations, t.Time = l.Nodes, l.Time }}
}

// Forget drops the tree, so that the next search reuses none of it.
func (t *Player) Forget() { t.nodes = t.nodes[:0] }

// Choose implements [game.Player].
func (t *Player) Choose(ctx context.Context, p game.Position, _ *rand.Rand) (game.Move, error) {
	started := time.Now()
	if err := t.begin(p); err != nil {
		return 0, err
	} else if len(t.moves) == 1 {
		return t.moves[0], nil
	}
	t.search(ctx, started)
	return t.best(&t.nodes[0]).move, ctx.Err()
}

func (t *Player) begin(p game.Position) error {
	if t.Simulations < 1 && t.Time <= 0 {
		return errors.New("PUCT needs a limit on simulations or time")
	}
	reused := int32(0)
	t.done = 0
	if t.Reuse && len(t.nodes) > 0 {
		reused = t.descendant(0, keyOf(p), 2)
	}
	if reused != 0 {
		t.nodes, t.edges, t.spareNodes, t.spareEdges = t.spareNodes, t.spareEdges, t.nodes, t.edges
	}
	if t.resetRoot(p); len(t.moves) == 0 {
		return greedy.ErrGameOver
	}
	order, priors := t.likeliest(len(t.moves))
	for i, number := range order {
		t.edges[i] = edge{move: t.moves[number], prior: priors[i]}
	}
	if reused != 0 {
		t.graft(t.spareNodes, t.spareEdges, reused)
	}
	return nil
}

func (t *Player) search(ctx context.Context, started time.Time) {
	const maxVisits = 1 << 30 // of the root, reused ones included
	limit := min(maxVisits-int(t.nodes[0].visits), cmp.Or(t.Simulations, maxVisits))
	t.reserve(limit)
	t.stopped, t.shared = false, len(t.helpers) > 0
	var helping sync.WaitGroup
	for _, helper := range t.helpers {
		helper.position = t.position.Clone()
	}
	for _, helper := range t.helpers {
		helping.Go(func() { t.simulate(ctx, helper, started, limit) })
	}
	t.simulate(ctx, &t.thread, started, limit)
	helping.Wait()
	t.shared = false
}

// reserve sizes the model's cache for a search, and spares it the copying of its tree as that grows.
func (t *Player) reserve(simulations int) {
	const typicalTime, typicalEdges = 10 * time.Microsecond, 10
	if t.Time > 0 {
		simulations = min(simulations, (1+len(t.helpers))*int(t.Time/typicalTime))
	}
	simulations = min(simulations, maxEdges/typicalEdges)
	t.guide.Reserve(simulations)
	t.nodes, t.edges = withRoom(t.nodes, simulations), withRoom(t.edges, typicalEdges*simulations)
}

func withRoom[T node | edge](items []T, more int) []T {
	if len(items)+more <= cap(items) {
		return items
	}
	return append(kernel.HugePages[T](2*len(items) + more)[:0], items...)
}

// simulate is the part of one thread in a search.
func (t *Player) simulate(ctx context.Context, on *thread, started time.Time, limit int) {
	const checkInterval = 32
	t.lock()
	defer t.unlock()
	for !t.stopped {
		on.visit(0)
		t.done++
		left := float64(limit - t.done)
		if t.Time > 0 {
			spent := time.Since(started)
			left = min(left, float64(t.done)*float64(t.Time-spent)/float64(max(1, spent)))
		}
		t.stopped = t.stopped || left <= 0 || t.done%checkInterval == 0 && (ctx.Err() != nil || t.canStop(left))
	}
}

// canStop reports whether further simulations would be wasted. Once the result is proven,
// a few more only look for a larger margin.
func (t *Player) canStop(left float64) bool {
	const forMargin = 2000
	root := &t.nodes[0]
	if _, proven := t.proof(root); proven {
		return t.done >= forMargin
	}
	best, runnerUp := t.best(root), int32(0)
	for _, e := range t.edges[:root.untried] {
		if e.move != best.move {
			runnerUp = max(runnerUp, e.visits)
		}
	}
	return float64(best.visits-runnerUp) > left
}
