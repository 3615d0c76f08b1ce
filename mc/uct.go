package mc

import (
	"cmp"
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"time"

	"github.com/evallab/evallab/game"
	"github.com/evallab/evallab/internal/compute/strictmath"
	"github.com/evallab/evallab/internal/search/greedy"
)

// UCT is the tree search of Kocsis and Szepesvári, as a [game.Player]. It builds a
// new tree for each move, and plays the move that it tried most.
type UCT struct {
	// Simulations and Time end the search, whichever comes first. Zero means no
	// limit, and Time makes the search unrepeatable.
	Simulations int
	Time        time.Duration
	// Rollouts is the number of games that a simulation plays from its leaf.
	Rollouts int
	// Exploration is c in: mean result + c * sqrt(ln(parent's visits) / visits).
	Exploration float64
	// Estimate, unless nil, gives the mover's win rate in a position that is not
	// over. A new node starts as if EstimateVisits simulations had found that, as in
	// Gelly and Silver, "Combining online and offline knowledge in UCT".
	Estimate       func(p game.Position) float64
	EstimateVisits float64

	nodes []node
	path  []int32
	moves []game.Move

	deadline time.Time
}

// node holds results for the side that played its move.
type node struct {
	move game.Move
	// Its children are nodes[first:end].
	first, end int32
	// simulations leaves out the prior's virtual visits, which the mean includes.
	simulations int32
	mean        float64
	// invSqrtVisits is cached, because selection is most of the work. It is 0 before any visit.
	invSqrtVisits float64
}

// maxNodes bounds a tree to 256 MB. A full tree goes on with the leaves that it has.
const maxNodes = 1 << 23

// Choose implements [game.Player].
func (u *UCT) Choose(ctx context.Context, p game.Position, random *rand.Rand) (game.Move, error) {
	if u.Rollouts < 1 || u.Simulations < 1 && u.Time <= 0 {
		return 0, errors.New("UCT needs at least 1 rollout, and a limit on simulations or time")
	}
	u.deadline = time.Now().Add(u.Time)
	u.nodes = append(u.nodes[:0], node{})
	u.expand(0, p, random)
	switch len(u.moves) {
	case 0:
		return 0, greedy.ErrGameOver
	case 1:
		return u.moves[0], nil
	}
	for done := 0; (u.Simulations < 1 || done < u.Simulations) && u.inTime(); done++ {
		if err := u.simulate(ctx, p, random); err != nil {
			return 0, err
		}
	}
	return u.best().move, nil
}

// WinRate returns the mean result of the move that was last chosen, unless that took no search.
func (u *UCT) WinRate() (winRate float64, known bool) {
	if len(u.nodes) == 0 || u.nodes[0].simulations == 0 {
		return 0, false
	}
	return u.best().mean, true
}

func (u *UCT) inTime() bool { return u.Time <= 0 || time.Now().Before(u.deadline) }

func (u *UCT) best() node {
	return slices.MaxFunc(u.nodes[1:u.nodes[0].end], func(a, b node) int {
		return cmp.Or(cmp.Compare(a.simulations, b.simulations), cmp.Compare(a.mean, b.mean))
	})
}

func (u *UCT) simulate(ctx context.Context, p game.Position, random *rand.Rand) error {
	// Step 1. Selection, and expansion of a leaf that is reached again.
	u.path = u.path[:0]
	for at := int32(0); u.nodes[at].first < u.nodes[at].end; {
		at = u.selectChild(u.nodes[at])
		u.path = append(u.path, at)
		p.Play(u.nodes[at].move)
		if u.nodes[at].simulations == 1 && len(u.nodes) < maxNodes {
			u.expand(at, p, random)
		}
	}

	// Step 2. Rollouts.
	result := u.rollOut(ctx, p, random)

	// Step 3. Backup.
	for _, at := range slices.Backward(u.path) {
		n := &u.nodes[at]
		result = 1 - result
		n.simulations++
		visits := float64(n.simulations) + u.priorVisits()
		n.mean += (result - n.mean) / visits
		n.invSqrtVisits = 1 / math.Sqrt(visits)
		p.Undo()
	}
	u.nodes[0].simulations++
	return ctx.Err()
}

// rollOut returns the mover's win rate. It plays fewer rollouts if the time runs out.
func (u *UCT) rollOut(ctx context.Context, p game.Position, random *rand.Rand) float64 {
	const batch = 32
	if u.Time <= 0 {
		return winRate(ctx, p, u.Rollouts, random)
	}
	seed := random.Uint64()
	tally := rollouts(p, seed, 0, min(batch, u.Rollouts))
	for first := batch; first < u.Rollouts && ctx.Err() == nil && u.inTime(); first += batch {
		tally.Merge(rollouts(p, seed, first, min(batch, u.Rollouts-first)))
	}
	return tally.WinRate()
}

func (u *UCT) priorVisits() float64 {
	if u.Estimate == nil {
		return 0
	}
	return max(0, u.EstimateVisits)
}

// expand shuffles the children, so that ties between them fall at random.
func (u *UCT) expand(at int32, p game.Position, random *rand.Rand) {
	u.moves = p.AppendMoves(u.moves[:0])
	random.Shuffle(len(u.moves), func(i, j int) { u.moves[i], u.moves[j] = u.moves[j], u.moves[i] })
	u.nodes[at].first, u.nodes[at].end = int32(len(u.nodes)), int32(len(u.nodes)+len(u.moves))
	for _, m := range u.moves {
		child := node{move: m}
		if u.priorVisits() > 0 {
			p.Play(m)
			outcome, over := p.Outcome()
			if !over {
				outcome.Result = u.Estimate(p)
			}
			p.Undo()
			child.mean, child.invSqrtVisits = 1-outcome.Result, 1/math.Sqrt(u.priorVisits())
		}
		u.nodes = append(u.nodes, child)
	}
}

// selectChild returns the first child with no visit, or else the highest UCB1 score.
func (u *UCT) selectChild(parent node) int32 {
	best, highest := parent.first, math.Inf(-1)
	exploration := u.Exploration * math.Sqrt(strictmath.Log(float64(max(1, parent.simulations))))
	for i := parent.first; i < parent.end; i++ {
		child := &u.nodes[i]
		if child.invSqrtVisits == 0 {
			return i
		}
		if bound := child.mean + float64(exploration*child.invSqrtVisits); bound > highest {
			best, highest = i, bound
		}
	}
	return best
}
