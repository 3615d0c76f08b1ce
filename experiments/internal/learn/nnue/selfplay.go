package nnue

import (
	"context"

	"github.com/evallab/evallab/experiments/internal/work"
	"github.com/evallab/evallab/game"
	"github.com/evallab/evallab/internal/compute/stream"
	"github.com/evallab/evallab/internal/fit/teacher"
	"github.com/evallab/evallab/internal/search"
	"github.com/evallab/evallab/internal/search/pvs"
	"github.com/evallab/evallab/internal/search/tactical"
	"github.com/evallab/evallab/internal/storage/store"
)

// selfPlayInput asks for the games from From up to To of a generation.
type selfPlayInput struct {
	Game     string           `json:"game"`
	Model    string           `json:"model"`
	Opener   string           `json:"opener"`
	Nodes    int              `json:"nodes"`
	Settings teacher.Settings `json:"settings"`
	Seed     uint64           `json:"seed"`
	From     int              `json:"from"`
	To       int              `json:"to"`
}

// units cuts the games into those of each unit, which takes some seconds.
func (in selfPlayInput) units() (units []selfPlayInput) {
	const mostGames, nodesAUnit = 250, 250_000
	size := max(1, min(mostGames, nodesAUnit/in.Nodes))
	for from, end := in.From, in.To; from < end; from += size {
		in.From, in.To = from, min(end, from+size)
		units = append(units, in)
	}
	return units
}

// selfPlayOp keeps no checkpoint, since one search serves all its games and remembers them.
var selfPlayOp = work.Unit("teaching", 1, work.Timed(func(ctx context.Context, w *work.Worker, _ *store.Checkpoint, in selfPlayInput) ([]teacher.Game, error) {
	model, err := w.Models.Get(in.Model)
	if err != nil {
		return nil, err
	}
	opener, err := w.Models.Get(in.Opener)
	if err != nil {
		return nil, err
	}
	searcher, release := newSearcher(w.Game, model, in.Nodes)
	defer release()
	t := teacher.Teacher{Settings: in.Settings, Game: w.Game, Model: &model.Header, Searcher: searcher, Opener: teacher.NewOpener(&opener.Header, opener.Evaluator())}
	return work.Collect(w, nil, in.To-in.From, nil, func(i int) (teacher.Game, error) {
		return t.Play(ctx, stream.New(in.Seed, "teaching game", in.From+i))
	})
}, false))

// newSearcher returns the game's PVS. With captures, it finishes the depth at which it passes the nodes.
func newSearcher(g game.Game, m *work.Model, nodes int) (s teacher.Searcher, release func()) {
	if tactical.Suits(g) {
		const overrun = 8
		searcher := m.NewTactical(tactical.DeepTechniques()...)
		searcher.SoftNodes = nodes
		searcher.SetLimits(search.Limits{Nodes: overrun * nodes})
		return searcher, searcher.Release
	}
	searcher := m.NewPVS(pvs.SettingsOf(&m.Header))
	searcher.Limits.Nodes = nodes
	return pvsSearcher{searcher, m}, func() {}
}

// pvsSearcher puts the values of a game without captures on the scale of its model.
type pvsSearcher struct {
	searcher *pvs.Searcher
	model    *work.Model
}

func (s pvsSearcher) Search(ctx context.Context, p game.Position) (search.Result, error) {
	found, err := s.searcher.Search(ctx, p)
	return search.Result{Move: found.Move, Value: pvs.Output(&s.model.Header, p, found.Value, found.Exact)}, err
}

// played is a generation's games, which stay on disk. Its JSON is part of the keys of stored units.
type played struct {
	selfPlayInput
	// Slope is that of its teacher's sigmoid.
	Slope float64 `json:"slope"`
}

// eachExample reads one unit of the games, and plays them again if their file is lost.
func (p played) eachExample(ctx context.Context, w *work.Worker, unit selfPlayInput, blend teacher.Blend, yield func(gameNumber int, e teacher.Example)) error {
	games, err := selfPlayOp.Do(ctx, w.Aside(), unit)
	for i := 0; i < len(games) && err == nil; i++ {
		err = games[i].Examples(w.Game, blend, p.Slope, func(e teacher.Example) { yield(unit.From+i, e) })
	}
	return err
}

// eachNeighbour reads a unit likewise, for distillation.
func (p played) eachNeighbour(ctx context.Context, w *work.Worker, unit selfPlayInput, blend teacher.Blend, seed uint64, yield func(gameNumber int, at game.Position, label float64)) error {
	model, err := w.Models.Get(p.Model)
	if err != nil {
		return err
	}
	distiller := teacher.Distiller{Model: &model.Header, Evaluator: model.Evaluator(), Blend: blend, Slope: p.Slope}
	games, err := selfPlayOp.Do(ctx, w.Aside(), unit)
	for i := 0; i < len(games) && err == nil; i++ {
		err = distiller.Neighbours(w.Game, games[i], stream.New(seed, "neighbours", unit.From+i), func(at game.Position, label float64) { yield(unit.From+i, at, label) })
	}
	return err
}
