package work

import (
	"slices"
	"sync"

	"github.com/evallab/evallab/eval"
	"github.com/evallab/evallab/internal/search"
	"github.com/evallab/evallab/internal/search/incremental"
	"github.com/evallab/evallab/internal/search/pvs"
	"github.com/evallab/evallab/internal/search/tactical"
	"github.com/evallab/evallab/internal/storage"
	"github.com/evallab/evallab/internal/storage/pack"
)

// Snapshot is a model with its weights packed, since a run may hold hundreds of large ones.
type Snapshot struct {
	// Episodes is how many it had learned from, on a learning curve.
	Episodes int
	// Header is the model without its weights.
	Header  eval.Model
	weights pack.Weights
}

// NewSnapshot copies a model as it is now.
func NewSnapshot(episodes int, m *eval.Model) Snapshot {
	s := Snapshot{episodes, *m, pack.Pack(m.Weights)}
	s.Header.Weights, s.Header.Sigmoids = nil, slices.Clone(m.Sigmoids)
	return s
}

// Unpack returns a new copy of the model.
func (s Snapshot) Unpack() *eval.Model {
	m := s.Header
	m.Weights, _ = s.weights.Unpack() // which fails only on what Pack did not make
	return &m
}

// Model is a snapshot that can play, and that the input of a unit can name.
type Model struct {
	Snapshot
	// Checksum is that of the model's file.
	Checksum string
	// These compile the model when they are first needed.
	evaluators        func() func() eval.Evaluator
	positions         func() func() incremental.Position
	tacticalPositions func() func() tactical.Position
}

// NewModel copies a model as it is now, and refuses one that could not be saved.
func NewModel(m *eval.Model) (*Model, error) {
	s := NewSnapshot(0, m)
	file, err := s.Unpack().Encode()
	return newModel(s, storage.Checksum(file), s.Unpack), err
}

func newModel(s Snapshot, checksum string, whole func() *eval.Model) *Model {
	return &Model{
		Snapshot: s, Checksum: checksum,
		evaluators:        sync.OnceValue(func() func() eval.Evaluator { return whole().Evaluators() }),
		positions:         sync.OnceValue(func() func() incremental.Position { return incremental.Positions(whole()) }),
		tacticalPositions: sync.OnceValue(func() func() tactical.Position { return tactical.Positions(whole()) }),
	}
}

// ForPlay wraps a model that only needs to play, which spares its checksum and packing.
func ForPlay(m *eval.Model) *Model {
	return newModel(Snapshot{Header: *m}, "", func() *eval.Model { return m })
}

// Evaluator returns a new one, for one goroutine.
func (m *Model) Evaluator() eval.Evaluator { return m.evaluators()() }

// NewPVS returns a searcher with no limits, for one goroutine.
func (m *Model) NewPVS(settings pvs.Settings) *pvs.Searcher {
	return pvs.New(m.positions()(), incremental.ScaleOf(&m.Header), settings)
}

// NewTactical is NewPVS for a game with captures.
func (m *Model) NewTactical(without ...string) *tactical.Searcher {
	return tactical.New(m.tacticalPositions()(), &m.Header, without...)
}

// Guide returns the model's values and policy, for one goroutine.
func (m *Model) Guide(wantsPolicy bool) *search.Guide {
	return search.NewGuide(&m.Header, m.Evaluator(), wantsPolicy)
}
