package experiments

import (
	"github.com/evallab/evallab/eval"
	"github.com/evallab/evallab/internal/fit"
	"github.com/evallab/evallab/internal/input/config"
	"github.com/evallab/evallab/internal/nn"
)

var (
	networkKeys = []string{"layers", "auxiliary", "decay"}
	searchKeys  = []string{"exploration", "stone_value", "width", "solve_empties"}

	stepSize = config.Between(1e-9, 1)
	// usualSearch is for a model that brings none, and for the games of a ladder.
	usualSearch = eval.Search{Exploration: 0.6, StoneValue: 0.01, Width: 24}
)

const usualNetworkAlpha = 0.003

func (m *model) readNetwork(t *config.Table, usualLayers []int) {
	m.network = &eval.Network{Layers: config.Get(t, "layers", config.OneOrMore(config.Int(1, nn.MaxUnits)), usualLayers)}
	if m.features != nil {
		if err := fit.CheckNetwork(m.features, *m.network); err != nil {
			t.Fail("layers", "%v", err)
		}
	}
}

// readNetworkFit leaves the loss and the step size to its caller.
func readNetworkFit(t *config.Table, usualPasses int) fit.NetworkSettings {
	return fit.NetworkSettings{
		Auxiliary: config.Get(t, "auxiliary", config.Between(0, 100), 1),
		Decay:     config.Get(t, "decay", config.Between(0, 1), 0.1),
		Passes:    config.Get(t, "passes", config.Int(1, 1_000_000), usualPasses),
	}
}

// readFittedNetwork is for a model with layers that learns from records.
func (m *model) readFittedNetwork(t *config.Table) {
	const usualPasses = 4
	m.readNetwork(t, nil)
	s := readNetworkFit(t, usualPasses)
	s.Loss, s.Alpha = m.batch.Loss, config.Get(t, "alpha", stepSize, usualNetworkAlpha)
	m.batch.network, m.batch.Passes = s, s.Passes
	t.Ignore("on a network", append([]string{"hidden", "l2", "min_count", "patience"}, linearKeys...)...)
}

func (p *Plan) readSearch(t *config.Table, usual eval.Search) eval.Search {
	s := eval.Search{
		Exploration:  config.Get(t, "exploration", config.Between(0, 100), usual.Exploration),
		StoneValue:   config.Get(t, "stone_value", config.Between(0, 1), usual.StoneValue),
		Width:        readWidth(t, usual.Width),
		SolveEmpties: usual.SolveEmpties,
	}
	if t.Has("solve_empties") {
		s.SolveEmpties = p.readEmpties(t, "solve_empties")
	}
	return s
}

func readWidth(t *config.Table, usual int) int {
	return config.Get(t, "width", config.Int(0, 10_000), usual)
}

// search returns the tree search that a model is meant to play with, or nil.
func (m *model) search() *eval.Search {
	switch {
	case m.climb != nil:
		return &m.climb.play
	case m.loaded != nil:
		return m.loaded.Search
	default:
		return nil
	}
}
