// Package pvs is the search of a strong program for a game without captures: principal variation
// search in integers, with aspiration windows, a transposition table, moves ordered by shallow
// searches, and Buro's Multi-ProbCut. It knows a game only as an [incremental.Position].
//
// Where that is also a solver, a depth of at least the empties is an endgame search. Each ply
// beyond them raises ProbCut's confidence, up to an exact search.
package pvs

import (
	"slices"

	"github.com/evallab/evallab/eval"
	"github.com/evallab/evallab/internal/search"
	"github.com/evallab/evallab/internal/search/incremental"
)

// Score is that of the contract.
type Score = incremental.Score

type node = incremental.Node

const infinite = incremental.Infinite

// Technique is a part of the search that can be left out, to measure its worth.
type Technique string

// The techniques.
const (
	NullWindows     Technique = "null_windows"
	Aspiration      Technique = "aspiration"
	Table           Technique = "table"
	ShallowOrdering Technique = "shallow_ordering"
	ProbCut         Technique = "probcut"
	EndgameSearch   Technique = "endgame_search"
)

// Techniques lists them.
func Techniques() []Technique {
	return []Technique{NullWindows, Aspiration, Table, ShallowOrdering, ProbCut, EndgameSearch}
}

// Settings says how to search.
type Settings struct {
	Confidence float64
	Cuts       []eval.Cut
	Without    []Technique
}

// SettingsOf returns those that a model comes with, which are none if it plays by another search.
func SettingsOf(m *eval.Model) Settings {
	if m.PVS == nil {
		return Settings{}
	}
	return Settings{Confidence: m.PVS.Confidence, Cuts: m.PVS.Cuts}
}

// maxPly bounds a line, in which forced passes cost no depth.
const maxPly = 2 * search.MaxDepth

// Searcher is a [game.Player]. It remembers what it learned from one search to the next, so a
// game that must be repeatable needs a new one, or Clear.
type Searcher struct {
	// Limits count a node for each position that is evaluated or solved. A search may overrun
	// them by one node's children, or by one call of the solver.
	Limits search.Limits
	// Report, unless nil, is called after each finished depth.
	Report func(Result)

	position incremental.Position
	// solver is the same position, or nil.
	solver incremental.Solver
	cuts   *cutTable
	uses   struct{ nullWindows, aspiration, table, shallowOrdering bool }

	table   table
	frames  [maxPly + 1]frame
	rootPly int
	budget  search.Budget
}

// New returns a searcher with no limits.
func New(position incremental.Position, scale incremental.Scale, settings Settings) *Searcher {
	uses := func(t Technique) bool { return !slices.Contains(settings.Without, t) }
	s := &Searcher{position: position}
	if !uses(ProbCut) {
		settings.Cuts = nil
	}
	s.cuts = newCutTable(settings, scale.Unit())
	if uses(EndgameSearch) {
		s.solver, _ = position.(incremental.Solver)
	}
	s.uses.nullWindows, s.uses.aspiration, s.uses.table = uses(NullWindows), uses(Aspiration), uses(Table)
	s.uses.shallowOrdering = uses(ShallowOrdering)
	return s
}

// Clear forgets all earlier searches.
func (s *Searcher) Clear() {
	s.table.clear()
	if s.solver != nil {
		s.solver.Clear()
	}
}
