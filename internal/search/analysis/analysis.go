// Package analysis searches as a model's engine does, by alpha-beta, PVS, PUCT or the solver, and gives
// the result in one form: lines with their values. It also finds what each move of a game loses.
package analysis

import (
	"context"
	"fmt"
	"strings"
	"sync"

	"github.com/evallab/evallab/eval"
	"github.com/evallab/evallab/game"
	"github.com/evallab/evallab/internal/search"
	"github.com/evallab/evallab/internal/search/incremental"
	"github.com/evallab/evallab/internal/search/puct"
	"github.com/evallab/evallab/internal/search/pvs"
	"github.com/evallab/evallab/internal/search/tactical"
)

// Settings is a model with how its engine searches.
type Settings struct {
	Game   game.Game
	Model  *eval.Model
	Limits search.Limits
	// SolveEmpties, unless 0, is where the solver takes over.
	SolveEmpties int
	// Threads is how many PUCT searches on. 0 is one.
	Threads int
}

// UsesTree reports whether the search is the model's own PUCT. A depth asks for alpha-beta, and so does USI.
func (s Settings) UsesTree() bool {
	_, overUSI := s.Game.(game.USIGame)
	return s.Model.Search != nil && s.Limits.Depth == 0 && !overUSI
}

// NewTree returns the model's PUCT.
func (s Settings) NewTree(evaluator eval.Evaluator) *puct.Player {
	tree := puct.NewPlayer(search.NewGuide(s.Model, evaluator, true), puct.SettingsOf(*s.Model.Search))
	tree.AddThreads(s.Threads - 1)
	tree.Simulations, tree.Time = s.Limits.Nodes, s.Limits.Time
	return tree
}

// UsesPVS reports whether the search is that of package pvs. A game with captures has its own, among the [Settings.Searchers].
func (s Settings) UsesPVS() bool { return s.Model.PlaysByPVS() && !tactical.Suits(s.Game) }

// Searchers returns a maker of the model's alpha-beta, or in a game with captures of its PVS. They share its weights.
func (s Settings) Searchers() func() search.Deepener {
	if s.Model.PlaysByPVS() && tactical.Suits(s.Game) {
		positions := tactical.Positions(s.Model)
		return func() search.Deepener {
			searcher := tactical.New(positions(), s.Model)
			searcher.SetLimits(s.Limits)
			return searcher
		}
	}
	evaluators := s.Model.Evaluators()
	return func() search.Deepener {
		evaluator := evaluators()
		searcher := search.New(evaluator, s.Limits)
		if s.Model.HasPolicy() {
			searcher.Policy = search.NewGuide(s.Model, evaluator, true)
		}
		return searcher
	}
}

// NewPVS returns its PVS, on a position that evaluates by the model.
func (s Settings) NewPVS(position incremental.Position) *pvs.Searcher {
	searcher := pvs.New(position, incremental.ScaleOf(s.Model), pvs.SettingsOf(s.Model))
	searcher.Limits = s.Limits
	return searcher
}

// Unit names that of a line's lead.
func (s Settings) Unit() string {
	if tactical.Suits(s.Game) {
		return "points"
	}
	return "stones"
}

// Line is a move, the best play that a search found after it, and its value for the mover.
type Line struct {
	Moves   []game.Move
	WinRate float64
	// Lead is the expected stone difference, or in a [game.Tactical] the score. It is NaN
	// where the model predicts neither.
	Lead float64
	// Score orders the lines of one search. That of alpha-beta is the model's output.
	Score  float64
	Effort Effort
}

// Effort is how a line was found: to a depth, by simulations, or exactly.
type Effort struct {
	Depth, Simulations int
	Exact              bool
	// Unfinished says that some other moves were not searched to the depth.
	Unfinished bool
}

// String completes a phrase such as "the best move".
func (e Effort) String() string {
	switch {
	case e.Exact:
		return "with perfect play"
	case e.Unfinished:
		return fmt.Sprintf("at depth %d, unfinished", e.Depth)
	case e.Depth > 0:
		return fmt.Sprint("at depth ", e.Depth)
	default:
		return fmt.Sprint("after ", e.Simulations, " simulations")
	}
}

// FormatMoves writes moves that are legal in turn from a position.
func FormatMoves(p game.Position, moves []game.Move) string {
	words := make([]string, len(moves))
	for i, before := range (game.Record{Start: p, Moves: moves}).Positions() {
		words[i] = before.FormatMove(moves[i])
	}
	return strings.Join(words, " ")
}

// method is a kind of search. Positions are not over, and best comes before the other two.
type method interface {
	best(ctx context.Context, p game.Position) (Line, error)
	// examine searches a move as hard as the best one was.
	examine(ctx context.Context, p game.Position, m game.Move) (Line, error)
	// rank returns up to n moves, best first, and the effort that went into all.
	rank(ctx context.Context, p game.Position, n int) ([]Line, Effort, error)
	// forget drops what earlier searches would change in later ones.
	forget()
}

// Analyser remembers one search in the next, as an engine does. It belongs to one goroutine at a time.
type Analyser struct {
	Settings
	search, solver method
}

// New returns an analyser. The limits must not be empty.
func New(s Settings) *Analyser { return analysers(s)() }

// analysers returns a maker of analysers that share the model's weights, for any number of goroutines.
func analysers(s Settings) func() *Analyser {
	evaluators, searchers := s.Model.Evaluators(), sync.OnceValue(s.Searchers)
	positions := sync.OnceValue(func() func() incremental.Position { return incremental.Positions(s.Model) })
	return func() *Analyser {
		a, evaluator := &Analyser{Settings: s}, evaluators()
		switch {
		case s.UsesPVS():
			a.search = &principalVariation{Settings: s, evaluator: evaluator, searcher: s.NewPVS(positions()())}
		case s.UsesTree():
			a.search = &tree{Settings: s, player: s.NewTree(evaluator)}
		default:
			a.search = &alphaBeta{Settings: s, evaluator: evaluator, renew: searchers(), searcher: searchers()()}
		}
		if s.SolveEmpties > 0 {
			a.solver = solver{search.NewSolver(s.Game)}
		}
		return a
	}
}

func (a *Analyser) methodFor(p game.Position) method {
	if a.solver != nil && search.Empties(p) <= a.SolveEmpties {
		return a.solver
	}
	return a.search
}

// Best returns the engine's move in a position that is not over, with its main line.
func (a *Analyser) Best(ctx context.Context, p game.Position) (Line, error) {
	return a.methodFor(p).best(ctx, p)
}

// Ranking is the main line, and the best few moves (MultiPV).
type Ranking struct {
	Main Line
	// Lines all come from one Effort. Alpha-beta's main line may be from a deeper, unfinished search.
	Lines  []Line
	Effort Effort
}

// Rank returns the main line, and up to n of the best moves.
func (a *Analyser) Rank(ctx context.Context, p game.Position, n int) (r Ranking, err error) {
	if r.Main, err = a.Best(ctx, p); err == nil {
		r.Lines, r.Effort, err = a.methodFor(p).rank(ctx, p, n)
	}
	return r, err
}
