// Package tactical is the search of a strong program for a game with captures: principal variation search in
// centipawns, with quiescence, history tables, and the usual pruning, extensions and reductions. docs/pvs.md lists them.
// It knows a game only as a [Position].
package tactical

import (
	"slices"
	"sync"

	"github.com/evallab/evallab/eval"
	"github.com/evallab/evallab/game"
	"github.com/evallab/evallab/internal/compute/kernel"
	"github.com/evallab/evallab/internal/search"
	"github.com/evallab/evallab/internal/search/clock"
)

// technique is a part of the search that can be left out, to measure its worth.
type technique uint8

const (
	aspiration technique = iota
	history
	continuationHistory
	captureHistory
	mateInOne
	futility
	nullMove
	probCut
	singularExtensions
	lateMovePruning
	seePruning
	reductions
	timeManagement
)

var names = []string{
	"aspiration", "history", "continuation_history", "capture_history", "mate_in_one", "futility", "null_move", "probcut",
	"singular_extensions", "late_move_pruning", "see_pruning", "reductions", "time_management",
}

// Techniques lists the names of those that can be left out.
func Techniques() []string { return slices.Clone(names) }

// DeepTechniques lists those that bring nothing in a search of a few thousand nodes.
func DeepTechniques() []string {
	return []string{names[nullMove], names[probCut], names[singularExtensions]}
}

const (
	maxDepth = 100
	maxPly   = search.MaxDepth
)

// Searcher is a [search.Deepener]. It remembers what it learned from one search to the next, so a
// game that must be repeatable needs a new one, or Clear.
type Searcher struct {
	// SoftNodes, unless 0, starts no new depth after that many nodes.
	SoftNodes int

	position Position
	model    *eval.Model
	limits   search.Limits
	clock    *clock.Control
	report   func(search.Result)
	without  uint32

	table   table
	history *histories
	budget  search.Budget
	nodes   [beforeRoot + maxPly + 3]node

	root      []rootMove
	rootDepth int
	legal     []game.Move
}

// spareHistories saves a quick game from taking longer to get its memory than to search.
var spareHistories sync.Pool

// Suits reports whether this is the PVS of a game.
func Suits(g game.Game) bool {
	_, tactical := g.Start().(game.Tactical)
	return tactical
}

// New returns a searcher with no limits. It needs only the model's target and sigmoids.
func New(position Position, model *eval.Model, without ...string) *Searcher {
	s := &Searcher{position: position, model: model}
	for t, name := range names {
		if slices.Contains(without, name) {
			s.without |= 1 << t
		}
	}
	if spare, found := spareHistories.Get().(*histories); found {
		s.history = spare
		s.Clear()
	} else {
		s.history = &kernel.HugePages[histories](1)[0]
	}
	const remembered = 32
	none := &s.history.continuation[0]
	for i := range s.nodes {
		s.nodes[i] = node{ply: i - beforeRoot, evaluation: unknown, continuations: [2]*continuation{none, none}, tried: make([]Move, 0, remembered)}
	}
	return s
}

func (s *Searcher) uses(t technique) bool { return s.without>>t&1 == 0 }

// SetLimits replaces the limits of later searches.
func (s *Searcher) SetLimits(limits search.Limits) { s.limits = limits }

// SetClock implements [search.Timekeeper].
func (s *Searcher) SetClock(c *clock.Control) { s.clock = c }

// SetReport sets a function to call after each finished depth, or nil.
func (s *Searcher) SetReport(report func(search.Result)) { s.report = report }

// SetTableSize empties the transposition table, and makes it as large as fits in some megabytes.
// Without that it grows with the limits.
func (s *Searcher) SetTableSize(megabytes int) {
	s.table.fixed = true
	s.table.resize(max(1, megabytes) << 20)
}

// Clear forgets all earlier searches.
func (s *Searcher) Clear() {
	clear(s.table.pairs)
	s.table.age, *s.history = 0, histories{}
}

// Release hands the searcher's memory on to later ones. It must not search again.
func (s *Searcher) Release() {
	spareHistories.Put(s.history)
	s.history = nil
}
