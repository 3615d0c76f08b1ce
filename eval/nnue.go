package eval

import (
	"errors"
	"fmt"

	"github.com/evallab/evallab/game"
	"github.com/evallab/evallab/internal/nn/nnue"
)

// NNUE describes an efficiently updatable network of the shape 256x2-32-32, with an accumulator for each
// side. Its features must be [TwoSided], and its weights are integers. docs/nnue.md gives their order.
type NNUE struct {
	// Scale divides the last layer's sum, to give the model's output. YaneuraOu calls it FV_SCALE.
	Scale int `json:"scale"`
}

// The scale of an NNUE that evallab trains, and the highest that any may have.
const (
	DefaultNNUEScale = 16
	MaxNNUEScale     = 128
)

// CentipawnsALogit is the scale on which shogi programs put a win rate, and that of an NNUE's output.
const CentipawnsALogit = 600

// TwoSided is a [FeatureSet] that describes a position as either side sees it, which an [NNUE] needs.
// It has one stage, and its values are counts: whole numbers from 1 up.
type TwoSided interface {
	// Opposite returns the feature that the opponent sees where the mover sees the given one.
	Opposite(index int) int
}

// Mirrored is a [TwoSided] set of a game that is the same in a mirror. An NNUE learns from both images.
type Mirrored interface {
	// Mirror returns the feature that the mirror image of a position has in place of the given one.
	Mirror(index int) int
}

// NewNNUE returns a model of win rates with the given weights, whose output is in centipawns.
func NewNNUE(g game.Game, features FeatureSet, scale int, weights []float64) *Model {
	return &Model{
		Game: g.Name(), Features: features, Target: WinRate, Weights: weights,
		Sigmoids: []Sigmoid{{Slope: 1.0 / CentipawnsALogit}}, NNUE: &NNUE{Scale: scale},
	}
}

// CheckTwoSided says why an NNUE cannot have some features, if so.
func CheckTwoSided(features FeatureSet) error {
	if _, ok := features.(TwoSided); !ok {
		return fmt.Errorf("an NNUE needs features that either side can see, and %s has only the mover's view", features.Spec().Name)
	} else if features.Spec().StageCount() > 1 || features.Size() > nnue.MaxFeatures {
		return fmt.Errorf("an NNUE takes at most %d features, in one stage", nnue.MaxFeatures)
	}
	return nil
}

func (m *Model) checkNNUE() error {
	switch err := CheckTwoSided(m.Features); {
	case err != nil:
		return err
	case m.Hidden != 0 || m.Network != nil || m.StageAtRoot || m.Target != WinRate:
		return errors.New("an NNUE is no other kind of network, takes no stage from the root and predicts win rates")
	case m.NNUE.Scale < 1 || m.NNUE.Scale > MaxNNUEScale:
		return fmt.Errorf("an NNUE's scale must be from 1 to %d, not %d", MaxNNUEScale, m.NNUE.Scale)
	default:
		return nnue.LayoutOf(m.Features.Size()).Check(m.Weights)
	}
}

// PlaysByPVS reports whether that is the model's own search.
func (m *Model) PlaysByPVS() bool { return m.PVS != nil || m.NNUE != nil && m.Search == nil }

// nnueEvaluator computes both accumulators afresh. Only a game's own search position updates them.
type nnueEvaluator struct {
	set     FeatureSet
	network *nnue.Network
	scale   int32

	features    []Feature
	views       [2][]uint16
	sums        [2]nnue.Accumulator
	activations nnue.Activations
}

func (e *nnueEvaluator) Share() Evaluator {
	return &nnueEvaluator{set: e.set, network: e.network, scale: e.scale}
}

func (e *nnueEvaluator) Evaluate(p game.Position) float64 {
	sides, mover, other := e.set.(TwoSided), e.views[0][:0], e.views[1][:0]
	e.features = e.set.AppendFeatures(e.features[:0], p)
	for _, f := range e.features {
		for range int(f.Value) {
			mover, other = append(mover, uint16(f.Index)), append(other, uint16(sides.Opposite(int(f.Index))))
		}
	}
	e.views = [2][]uint16{mover, other}
	e.network.Refresh(&e.sums[0], mover)
	e.network.Refresh(&e.sums[1], other)
	return float64(e.network.Forward(&e.sums[0], &e.sums[1], &e.activations) / e.scale)
}
