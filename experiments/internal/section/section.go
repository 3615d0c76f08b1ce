// Package section holds what all sections of a config share: the scope that they are read in,
// the bounds of their keys, and the parts of their descriptions, tables and plots.
package section

import (
	"errors"

	"github.com/evallab/evallab/eval"

	"github.com/evallab/evallab/game"
	"github.com/evallab/evallab/internal/arena/stats"
	"github.com/evallab/evallab/internal/compute/stream"
	"github.com/evallab/evallab/internal/fit/param"
	"github.com/evallab/evallab/internal/input"
	"github.com/evallab/evallab/internal/input/config"
	"github.com/evallab/evallab/internal/search"
	"github.com/evallab/evallab/internal/storage"
	"github.com/evallab/evallab/selfplay"
)

// Bounds that are far above real use, and turn a slip of the hand into a message.
const (
	MaxGames    = 10_000_000
	MaxRollouts = 1_000_000_000
	MaxPly      = 10_000
	MaxRepeats  = 1000
	MaxEmpties  = 10_000
	MaxNodes    = 2_000_000_000
)

// Scope is what a section can use while it is read.
type Scope struct {
	Game game.Game
	// GameLengths holds the number of plies in some random games.
	GameLengths []float64
	// Inputs holds the checksum of each file that was read.
	Inputs   map[string]string
	Warnings []string
	// ModelFiles holds the models that were read.
	ModelFiles map[ModelSource]*eval.Model
}

// ModelSource is a file's path, or the name of an embedded model. The default one has no name.
type ModelSource struct {
	Embedded bool
	Name     string
}

// NewScope returns the scope of a config for a game.
func NewScope(g game.Game) *Scope {
	s := &Scope{Game: g, Inputs: map[string]string{}, ModelFiles: map[ModelSource]*eval.Model{}}
	for i := range 50 {
		s.GameLengths = append(s.GameLengths, float64(len(selfplay.Opening(g, MaxPly, stream.New(0, "sample length", i)).Moves)))
	}
	return s
}

// MeanLength returns about how many plies a game has.
func (s *Scope) MeanLength() float64 { return stats.Average(s.GameLengths) }

// ReadInput reads a file, and notes its checksum for the manifest.
func (s *Scope) ReadInput(path string, limits input.Limits) (input.File, error) {
	file, err := input.ReadFile(path, limits)
	if err == nil {
		s.Inputs[path] = storage.Checksum(file.Data)
	}
	return file, err
}

// Warn adds a warning.
func (s *Scope) Warn(format string, arguments ...any) {
	s.Warnings = append(s.Warnings, Sprintf(format, arguments...))
}

// WarnOfSome keeps a long list of warnings from burying the others.
func (s *Scope) WarnOfSome(prefix string, items []string) {
	const maxShown = 5
	for _, item := range items[:min(maxShown, len(items))] {
		s.Warn("%s%s", prefix, item)
	}
	if len(items) > maxShown {
		s.Warn("%s%d more, %d in all", prefix, len(items)-maxShown, len(items))
	}
}

// ReadEmpties reads a key that needs the game to have an endgame. It is 0 if not set.
func (s *Scope) ReadEmpties(t *config.Table, key string) int {
	empties := config.Get(t, key, config.Int(0, MaxEmpties), 0)
	if err := search.CheckSolvable(s.Game); err != nil && empties > 0 {
		t.Fail(key, "%v", err)
	}
	return empties
}

// MatchGames takes an even number of games.
func MatchGames(lowest int) config.Type[int] {
	return config.Where(config.Int(lowest, MaxGames), func(games int) error {
		if games%2 != 0 {
			return errors.New("must be even, because each opening is played from both sides")
		}
		return nil
	})
}

// NotZero is a check for [config.Where].
func NotZero(weight float64) error {
	if weight == 0 {
		return errors.New("must not be 0")
	}
	return nil
}

// ReadRanges reads one range of moves or a list of them.
func ReadRanges(t *config.Table, key string) []param.Range {
	return config.Get(t, key, config.OneOrMore(config.Parsed(func(written string) (param.Range, error) { return param.ParseRange(written, MaxPly) })), nil)
}

// ReadSource reads where a section's published figures come from.
func ReadSource(t *config.Table) string {
	if t.Has("published") {
		t.Require("source")
	} else {
		t.Ignore("without published figures", "source")
	}
	return config.Get(t, "source", config.String, "")
}

// Seeds is the repeats of an experiment.
type Seeds struct {
	First   uint64
	Repeats int
}

// Seed returns that of a repeat, counted from 0. A repeat is thus the very run that its seed gives alone.
func (s Seeds) Seed(repeat int) uint64 { return s.First + uint64(repeat) }
