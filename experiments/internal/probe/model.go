package probe

import (
	"context"
	"fmt"
	"math"

	"github.com/evallab/evallab/eval"
	"github.com/evallab/evallab/experiments/internal/work"
	"github.com/evallab/evallab/game"
	"github.com/evallab/evallab/internal/compute/stream"
	"github.com/evallab/evallab/internal/fit"
	"github.com/evallab/evallab/internal/fit/nnuefit"
	"github.com/evallab/evallab/internal/nn"
)

// Model is a [model.NAME] section.
type Model interface {
	fmt.Stringer
	StandIn(*Prober) *StandIn
}

// StandIn is a model that is about as fast as one that a run would train. Its weights must not be changed.
type StandIn struct {
	*eval.Model
	// Key is equal for models that share their timings.
	Key    string
	player *work.Model
}

// StandInFor returns nil for a nil model.
func (p *Prober) StandInFor(m Model) *StandIn {
	if m == nil {
		return nil
	}
	return m.StandIn(p)
}

// ForPlay returns the model as players take it.
func (s *StandIn) ForPlay() *work.Model { return s.player }

func shapeKey(m *eval.Model) string {
	return fmt.Sprint(m.Features.Spec(), m.Hidden, m.Network, m.NNUE != nil, m.StageAtRoot, m.Target == eval.Score)
}

// Derived returns the stand-in that a key names, and builds its model only once.
func (p *Prober) Derived(key string, build func() *eval.Model) *StandIn {
	return cached(p.standIns, key, func() *StandIn {
		m := build()
		return &StandIn{m, key, work.ForPlay(m)}
	})
}

// Known returns the stand-in of a model that has weights. Models of one shape share it.
func (p *Prober) Known(m *eval.Model) *StandIn {
	return p.Derived("known "+shapeKey(m), func() *eval.Model { return m })
}

// Random returns a stand-in of some shape with random weights, since equal values would make searches too easy.
func (p *Prober) Random(shape eval.Model) *StandIn {
	return p.Derived("random "+shapeKey(&shape), func() *eval.Model {
		if shape.NNUE != nil {
			return nnuefit.New(p.Game, shape.Features, 0)
		}
		m, stages := &shape, shape.Features.Spec().StageCount()
		scale := 1 / math.Sqrt(float64(max(1, eval.StageSize(m.Features))))
		switch {
		case m.Network != nil:
			m, scale = fit.NewNetwork(p.Game, m.Features, *m.Network, m.Target, 0), 0.1
		case m.Hidden > 0:
			m.Weights = make([]float64, nn.PerceptronSize(eval.StageSize(m.Features), m.Hidden, stages))
		default:
			m.Weights = make([]float64, m.Features.Size())
		}
		if m.Target == eval.Score {
			scale *= 8 * game.PawnPoints
		}
		random := stream.New(0, "stand-in weights", 0)
		for i, w := range m.Weights {
			if w == 0 && m.Linear() {
				m.Weights[i] = math.Round(1024*scale*random.Float64()) / 1024 // positive, as the values of pieces are
			} else if w == 0 {
				m.Weights[i] = nn.Quantise(scale * (float64(random.Float64()) - 0.5))
			}
		}
		m.Game, m.Sigmoids = p.Game.Name(), make([]eval.Sigmoid, stages)
		for i := range m.Sigmoids {
			m.Sigmoids[i].Slope = 1
		}
		return m
	})
}

// Evaluations returns the seconds to evaluate one game's positions.
func (p *Prober) Evaluations(m *StandIn, positions *Positions) float64 {
	return positions.InGame(p.Linear(fmt.Sprint("evaluate ", m.Key, positions.Key), 1, func(_, round int) Task {
		evaluator := m.player.Evaluator()
		return positions.Each(round, func(_ context.Context, at Position) error {
			evaluator.Evaluate(at.Position)
			return nil
		})
	}))
}
