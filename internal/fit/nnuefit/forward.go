package nnuefit

import (
	"github.com/evallab/evallab/eval"
	"github.com/evallab/evallab/internal/nn/nnue"
)

// views maps the mover's features to those of each side, plain and then in the mirror.
type views [2][2][]uint16

func newViews(features eval.FeatureSet, withMirror bool) *views {
	v, sides := new(views), features.(eval.TwoSided)
	mirrored, hasMirror := features.(eval.Mirrored)
	for feature := range features.Size() {
		images := [2]int{feature, feature}
		if hasMirror && withMirror {
			images[1] = mirrored.Mirror(feature)
		}
		for i, image := range images {
			v[i][0], v[i][1] = append(v[i][0], uint16(image)), append(v[i][1], uint16(sides.Opposite(image)))
		}
	}
	return v
}

// forwardPass is the very one that plays, so training sees every effect of the rounding.
type forwardPass struct {
	sums        [2]nnue.Accumulator
	activations nnue.Activations
	views       *views
	network     *nnue.Network
	// active holds the features of the mover, and of the other side.
	active [2][]uint16
}

func (f *forwardPass) run(features []uint16, mirrored bool) int32 {
	tables := &f.views[0]
	if mirrored {
		tables = &f.views[1]
	}
	for side, table := range tables {
		active := f.active[side][:0]
		active = append(active, features...)
		for i, feature := range active {
			active[i] = table[feature]
		}
		f.active[side] = active
		f.network.Refresh(&f.sums[side], active)
	}
	return f.network.Forward(&f.sums[0], &f.sums[1], &f.activations)
}

// lossFunction is the squared error of a win rate, or of a logit.
type lossFunction struct {
	scores bool
	// slope is in logits for each unit of the last layer's sum.
	slope float64
}

func (l lossFunction) predict(output int32) float64 {
	if l.scores {
		return float64(output) * l.slope
	}
	return eval.Sigmoid{Slope: l.slope}.At(float64(output))
}

// gradient leaves out constant factors, which Adam ignores.
func (l lossFunction) gradient(output int32, label float32) float32 {
	predicted := l.predict(output)
	if l.scores {
		return float32(predicted) - label
	}
	return float32((predicted - float64(label)) * predicted * (1 - predicted))
}
