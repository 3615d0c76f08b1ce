package search

import (
	"context"
	"math"
	"math/rand/v2"
	"time"

	"github.com/evallab/evallab/game"
	"github.com/evallab/evallab/internal/search/clock"
)

// Manager is a [game.Player] that manages the time of a search and an endgame solver,
// and tells a referee their scores.
type Manager struct {
	Search game.Player
	// SetLimits sets those of Search, for each move.
	SetLimits func(Limits)
	Limits    Limits
	// Scorer, unless nil, returns the score of the move that Search has just chosen.
	Scorer func(p game.Position) (centipawns float64, known bool)
	// Solver plays from SolveEmpties on, unless that is 0. It obeys no limit but the clock.
	Solver       game.Solver
	SolveEmpties int
	// Clock, unless nil, is the mover's before the next move.
	Clock *clock.Clock
	// TimeFactor, unless 0, multiplies a move's share of the main time. It suits a search that often stops early.
	TimeFactor float64
	// Searcher, unless nil, is the one within Search.
	Searcher Deepener

	// solution is nil unless the solver chose the last move.
	solution *game.Solution
}

// Release frees what it can, once the player will make no more moves.
func (m *Manager) Release() {
	if m.Searcher != nil {
		m.Searcher.Release()
	}
}

// Prepare takes the clocks from a referee.
func (m *Manager) Prepare(_ context.Context, p game.Position, clocks [2]clock.Clock) error {
	m.Clock = &clocks[p.Mover()]
	return nil
}

// Choose implements [game.Player]. If the solver runs out of time, the search moves instead.
func (m *Manager) Choose(ctx context.Context, p game.Position, random *rand.Rand) (game.Move, error) {
	started, limits, movesToGo := time.Now(), m.Limits, 0
	if m.Clock != nil {
		movesToGo = clock.MovesToGo(p)
	}
	m.solution = nil
	if m.SolveEmpties > 0 && Empties(p) <= m.SolveEmpties {
		solution, err := m.solve(ctx, p, movesToGo)
		if err == nil {
			m.solution = &solution
			return solution.Move, nil
		} else if m.Clock == nil || ctx.Err() != nil {
			return 0, err
		}
	}
	if keeper, keepsTime := m.Searcher.(Timekeeper); keepsTime && m.Clock != nil {
		keeper.SetClock(&clock.Control{Clock: *m.Clock, MovesToGo: movesToGo})
		defer keeper.SetClock(nil)
	} else if m.Clock != nil {
		if m.TimeFactor > 0 {
			movesToGo = max(min(2, movesToGo), int(math.Round(float64(movesToGo)/m.TimeFactor)))
		}
		allotted := m.allotRest(time.Since(started), movesToGo)
		if limits.Time == 0 || allotted < limits.Time {
			limits.Time = allotted
		}
	}
	m.SetLimits(limits)
	return m.Search.Choose(ctx, p, random)
}

// solve may take the share of several moves, since those after a solved one cost little.
// A third of that is left for the search. Under a clock it solves for the win first, and
// falls back on that move. Not so in a loss, where the search resists better than the first move.
func (m *Manager) solve(ctx context.Context, p game.Position, movesToGo int) (game.Solution, error) {
	if m.Clock == nil {
		return m.Solver.Solve(ctx, p)
	}
	timed, cancel := context.WithTimeout(ctx, m.Clock.Allot(movesToGo/4)*2/3)
	defer cancel()
	winSolver, ok := m.Solver.(game.WinSolver)
	if !ok {
		return m.Solver.Solve(timed, p)
	}
	win, err := winSolver.SolveWin(timed, p)
	if err != nil {
		return game.Solution{}, err
	}
	solution, err := m.Solver.Solve(timed, p)
	if err != nil && ctx.Err() == nil && win.StoneDiff >= 0 {
		return win, nil
	}
	return solution, err
}

// allotRest returns the time for the search, in a move that has taken some already.
func (m *Manager) allotRest(spent time.Duration, movesToGo int) time.Duration {
	rest := *m.Clock
	rest.Main -= spent
	if rest.Main < 0 && rest.Byoyomi > 0 {
		return max(1, rest.Allot(movesToGo)+rest.Main)
	}
	return rest.Allot(movesToGo)
}

// Score returns that of the move just chosen in a position. A proven win or loss is infinite.
func (m *Manager) Score(p game.Position) (centipawns float64, known bool) {
	switch {
	case m.solution != nil && m.solution.StoneDiff == 0:
		return 0, true
	case m.solution != nil:
		return math.Inf(m.solution.StoneDiff), true
	case m.Scorer != nil:
		return m.Scorer(p)
	default:
		return 0, false
	}
}
