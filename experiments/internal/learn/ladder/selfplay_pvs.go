package ladder

import (
	"context"
	"math"
	"math/rand/v2"

	"github.com/evallab/evallab/eval"
	"github.com/evallab/evallab/experiments/internal/work"
	"github.com/evallab/evallab/game"
	"github.com/evallab/evallab/internal/fit/dataset"
	"github.com/evallab/evallab/internal/search"
	"github.com/evallab/evallab/internal/search/pvs"
)

// pvsSelfPlayer belongs to one goroutine at a time. What it played before changes no game.
type pvsSelfPlayer struct {
	selfPlaySettings
	openings opener
	model    *eval.Model
	searcher *pvs.Searcher
	solver   game.Solver
}

func newPVSSelfPlayer(g game.Game, m *work.Model, s selfPlaySettings) *pvsSelfPlayer {
	t := &pvsSelfPlayer{selfPlaySettings: s, openings: newOpener(g, m, s.Balance), model: &m.Header, searcher: m.NewPVS(pvs.SettingsOf(&m.Header))}
	t.searcher.Limits.Nodes = s.Nodes
	if s.SolveEmpties > 0 {
		t.solver = search.NewSolver(g)
	}
	return t
}

// Play plays a game, and labels each position after its random opening.
func (t *pvsSelfPlayer) Play(ctx context.Context, random *rand.Rand) (record game.Record, labels dataset.Labels, err error) {
	t.searcher.Clear()
	record = t.openings.draw(random.IntN(t.RandomPlies+1), random)
	var steps []step
	p := record.End()
	outcome, over := p.Outcome()
	for ; !over; outcome, over = p.Outcome() {
		move, next, err := t.search(ctx, p)
		if err != nil {
			return game.Record{}, dataset.Labels{}, err
		}
		if random.Float64() < t.Epsilon {
			// What follows a random move says nothing of the position before it.
			moves := p.AppendMoves(nil)
			best := move
			move = moves[random.IntN(len(moves))]
			next.final = next.final || move != best
		}
		steps, record.Moves = append(steps, next), append(record.Moves, move)
		p.Play(move)
	}
	blend(&labels, len(record.Moves)-len(steps), steps, valueOf(outcome), float32(t.Lambda))
	return record, labels, nil
}

func (t *pvsSelfPlayer) search(ctx context.Context, p game.Position) (game.Move, step, error) {
	if t.solver != nil && search.Empties(p) <= t.SolveEmpties {
		solution, err := t.solver.Solve(ctx, p)
		return solution.Move, step{valueOf(game.ByStones(solution.StoneDiff)), true}, err
	}
	found, err := t.searcher.Search(ctx, p)
	output := pvs.Output(t.model, p, found.Value, found.Exact)
	if outcome, decided := (search.Result{Value: output}).Outcome(); decided {
		return found.Move, step{valueOf(outcome), found.Exact}, err
	}
	value := search.Value{WinRate: float32(t.model.WinRate(p, output)), Stones: float32(math.NaN())}
	if t.model.Target == eval.StoneDiff {
		value.Stones = float32(output)
	}
	return found.Move, step{value, found.Exact}, err
}
