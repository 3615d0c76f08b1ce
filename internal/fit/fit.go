// Package fit is supervised training on a fixed set of labelled games: linear models stage
// by stage, by gradient descent or conjugate gradients; perceptrons by AdaGrad; and
// NNUE-style networks by Adam. It knows no game, and its results do not depend on the
// number of workers.
//
// Of its subpackages, dataset holds the games and labels, sibling learns from played moves,
// graph is sibling's computation graph, sigmoid calibrates win rates, and param names the
// weights that are tuned by hand or by SPSA.
package fit

import (
	"errors"
	"fmt"
	"math"

	"github.com/evallab/evallab/eval"
	"github.com/evallab/evallab/internal/compute/strictmath"
	"github.com/evallab/evallab/internal/fit/dataset"
	"github.com/evallab/evallab/internal/storage/store"
)

// ErrDiverged is wrapped by the error of a fit whose steps were too long.
var ErrDiverged = errors.New("the fit diverged")

// Optimiser is a way to choose each step of a linear fit.
type Optimiser string

// All but the last are the step rules of steepest descent in Seal Software's paper.
const (
	// Fixed steps by beta over the number of positions.
	Fixed Optimiser = "fixed"
	// PerFeature steps each weight by beta over the number of positions with its
	// feature, or over MinCount if that is more.
	PerFeature Optimiser = "per_feature"
	// LineSearch steps to the lowest point along the gradient.
	LineSearch Optimiser = "line_search"
	// Shrink is Fixed, but halves beta and tries again whenever the error rises.
	Shrink Optimiser = "shrink"
	// ConjugateGradient is Polak and Ribière's, scaled as PerFeature is.
	ConjugateGradient Optimiser = "conjugate_gradient"
)

// Optimisers lists the optimisers.
func Optimisers() []Optimiser {
	return []Optimiser{Fixed, PerFeature, LineSearch, Shrink, ConjugateGradient}
}

// Settings are all that a fit depends on, besides its features and games. Their
// JSON is part of the keys of stored units.
type Settings struct {
	Loss Loss `json:"loss"`
	// L2 is the regularisation. It pulls each weight to 0 as hard as that many even
	// positions would, each with only that feature.
	L2       float64 `json:"l2"`
	MinCount float64 `json:"min_count,omitempty"`
	// Passes is the maximum number of epochs. Patience, unless 0, is early stopping: the
	// fit ends once that many passes have hardly lowered the validation loss.
	Passes   int `json:"passes"`
	Patience int `json:"patience"`

	Optimiser Optimiser `json:"optimiser,omitempty"`
	// Beta is a linear fit's learning rate. If 0, it is derived from the features.
	Beta float64 `json:"beta,omitempty"`
	// Smoothing is how many stages to either side a position trains too.
	Smoothing int `json:"smoothing,omitempty"`
	// OnlyEarlier lets a position train no stage after its own.
	OnlyEarlier bool `json:"only_earlier,omitempty"`

	// Hidden is the number of a perceptron's hidden units, and Alpha its learning rate.
	Hidden int     `json:"hidden,omitempty"`
	Alpha  float64 `json:"alpha,omitempty"`
	Seed   uint64  `json:"seed,omitempty"`
}

// penalty returns p such that the objective is the loss plus p w²/2 for each weight.
func (s Settings) penalty() float64 { return s.L2 * s.Loss.maxCurvature() }

// Problem is a fit to be made.
type Problem struct {
	Features eval.FeatureSet
	// Games must have their parts. Test games are left alone.
	Games []dataset.Game
	Settings
	// Workers is the number of goroutines, or 0 for one on each core.
	Workers int
	// Checkpoint, unless nil, lets an interrupted fit go on.
	Checkpoint *store.Checkpoint
}

// round takes weights to multiples of the largest power of two that is at most
// grain, so that they pack small.
func round(weights []float64, grain float64) {
	unit := strictmath.Exp2(math.Floor(strictmath.Log2(grain)))
	for i, w := range weights {
		weights[i] = float64(math.Round(w/unit)*unit) + 0 // adding 0 turns -0 into 0
	}
}

// grainFor returns how finely to round weights for an output to move by about
// tolerance, given the mean squared length of the vectors that they multiply.
func grainFor(tolerance, squaredLength float64) float64 {
	return tolerance * math.Sqrt(12/max(1, squaredLength))
}

func checkStageBlock(features []eval.Feature, first, size int) error {
	for _, f := range features {
		if uint(int(f.Index)-first) >= uint(size) {
			return fmt.Errorf("feature %d lies outside its stage's block, and batch learners need one block for each stage", f.Index)
		}
	}
	return nil
}
