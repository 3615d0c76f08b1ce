package ladder

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/evallab/evallab/experiments/internal/work"
	"github.com/evallab/evallab/game"
	"github.com/evallab/evallab/internal/fit/dataset"
	"github.com/evallab/evallab/internal/nn"
	"github.com/evallab/evallab/internal/search"
	"github.com/evallab/evallab/internal/search/puct"
)

// selfPlaySettings say how games are played and labelled. Their JSON is part of the keys of stored units.
type selfPlaySettings struct {
	Simulations int `json:"simulations"`
	Candidates  int `json:"candidates"`
	// RandomPlies is the most random moves that start a game. Each number up to it is as likely.
	RandomPlies int `json:"random_plies"`
	// Lambda blends a position's search, at 0, with what came after, up to the result at 1.
	Lambda float64 `json:"lambda"`
	// SolveEmpties is from where on labels are exact.
	SolveEmpties int `json:"solve_empties"`
	// Nodes is 0 unless the search is PVS. Epsilon is the share of its moves that are then random.
	Nodes   int     `json:"nodes,omitempty"`
	Epsilon float64 `json:"epsilon,omitempty"`
	// Balance, unless 0, is how far from even the champion may rate a random opening.
	Balance float64 `json:"balance,omitempty"`
}

// selfPlayer belongs to one goroutine at a time. What it played before changes no game.
type selfPlayer struct {
	selfPlaySettings
	openings opener
	explorer *puct.Gumbel
	solver   game.Solver
}

func newSelfPlayer(g game.Game, m *work.Model, tree puct.Settings, s selfPlaySettings) *selfPlayer {
	t := &selfPlayer{selfPlaySettings: s, openings: newOpener(g, m, s.Balance), explorer: puct.NewGumbel(m.Guide(true), tree, s.Simulations, s.Candidates)}
	if s.SolveEmpties > 0 {
		t.solver = search.NewSolver(g)
	}
	return t
}

// step is a position's own value, before it is blended.
type step struct {
	search.Value
	// final keeps what came after out of the label.
	final bool
}

// Play plays a game, and labels each position after its random moves.
func (t *selfPlayer) Play(ctx context.Context, random *rand.Rand) (record game.Record, labels dataset.Labels, err error) {
	record = t.openings.draw(random.IntN(t.RandomPlies+1), random)
	var steps []step
	p := record.End()
	outcome, over := p.Outcome()
	for ; !over; outcome, over = p.Outcome() {
		found := t.explorer.Search(p, random)
		if len(found.Policy) > 1 {
			var drawn [dataset.Draws]uint16
			nn.Sample(drawn[:], found.Policy, random)
			labels.Choices.Append(len(record.Moves), drawn)
		}
		next := step{Value: found.Value}
		if err = ctx.Err(); err == nil && t.solver != nil && search.Empties(p) <= t.SolveEmpties {
			var stones int
			stones, err = t.solver.Value(ctx, p)
			next = step{valueOf(game.ByStones(stones)), true}
		}
		if err != nil {
			return game.Record{}, dataset.Labels{}, err
		}
		steps, record.Moves = append(steps, next), append(record.Moves, found.Move)
		p.Play(found.Move)
	}
	blend(&labels, len(record.Moves)-len(steps), steps, valueOf(outcome), float32(t.Lambda))
	return record, labels, nil
}

func valueOf(o game.Outcome) search.Value {
	return search.Value{WinRate: float32(o.Result), Stones: float32(o.StoneDiff)}
}

// blend labels the positions from first on, given the value of the one after the last.
func blend(labels *dataset.Labels, first int, steps []step, later search.Value, lambda float32) {
	for i, s := range slices.Backward(steps) {
		if later = later.Other(); !s.final {
			s.WinRate += float32(lambda * (later.WinRate - s.WinRate))
			if s.Stones += float32(lambda * (later.Stones - s.Stones)); math.IsNaN(float64(s.Stones)) {
				s.Stones = later.Stones // since the search gave none
			}
		}
		later = s.Value
		labels.WinRates.Set(first+i, float64(s.WinRate))
		labels.StoneDiffs.Set(first+i, float64(s.Stones))
	}
}
