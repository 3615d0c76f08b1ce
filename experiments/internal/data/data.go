// Package data is the sections that supply games and labelled positions: [records], [positions]
// and [export].
package data

import (
	"github.com/evallab/evallab/eval"
	"github.com/evallab/evallab/experiments/internal/probe"
	"github.com/evallab/evallab/experiments/internal/section"
	"github.com/evallab/evallab/experiments/internal/work"
	"github.com/evallab/evallab/game"
	"github.com/evallab/evallab/internal/fit/dataset"
	"github.com/evallab/evallab/internal/input/config"
)

// Model is a [model.NAME] section, as far as this package needs it to play and label games.
type Model interface {
	config.Named
	probe.Model
	Predicts() eval.Target
	// Fixed reports whether every repeat has the same weights.
	Fixed() bool
	// KeepGames asks a ladder to keep the games of its last window, and returns how many those are. Any other model has none.
	KeepGames() (games int)
}

// Models gives the models that are trained so far.
type Models interface {
	// Final returns nil for a nil model.
	Final(m Model, repeat int) *work.Model
	// Games returns those that a model was asked to keep.
	Games(m Model, repeat int) []dataset.Game
}

// Scope adds the sections that these can name.
type Scope struct {
	*section.Scope
	Models  []Model
	Records []*Records
	// files holds the files of records that were read, by their names.
	files map[string]*dataset.Collection
}

// NewScope returns a scope with no sections yet.
func NewScope(s *section.Scope) *Scope {
	return &Scope{Scope: s, files: map[string]*dataset.Collection{}}
}

// SelectModel reads a key that names a model. It is nil if not set.
func (s *Scope) SelectModel(t *config.Table, key string) Model {
	return config.SelectOne(t, key, "model", s.Models)
}

// SelectRecords reads a key that names a set of records. It is nil if not set.
func (s *Scope) SelectRecords(t *config.Table, key string) *Records {
	return config.SelectOne(t, key, "set of records", s.Records)
}

// Env is what the steps of this package work with.
type Env struct {
	*work.Runner
	Models   Models
	Datasets Datasets
	TestSets TestSets
}

// Units lists this package's operations.
var Units = []work.Kind{selfPlayOp, engineGameOp, correctionOp, labelOp, positionsOp}

// GamesPerUnit returns how many games take some seconds to play, correct or label.
func GamesPerUnit(g game.Game, solveEmpties, rollouts int) int {
	const quickEmpties, quickRollouts = 14, 100
	games := 500
	if _, slow := g.Start().(game.Tactical); slow {
		games = 5
	}
	return max(1, min(games>>min(max(0, solveEmpties-quickEmpties), 30), games*quickRollouts/max(1, rollouts)))
}

// Distinct returns the games of one part, and of any copies only the first.
func Distinct(games []dataset.Game, part dataset.Part) (distinct []dataset.Game) {
	seen := map[string]bool{}
	for _, g := range games {
		if g.Part == part && !seen[g.Line] {
			seen[g.Line], distinct = true, append(distinct, g)
		}
	}
	return distinct
}
