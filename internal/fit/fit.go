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
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/evallab/evallab/eval"
	"github.com/evallab/evallab/internal/fit/dataset"
	"github.com/evallab/evallab/internal/fit/sigmoid"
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
	unit := math.Exp2(math.Floor(math.Log2(grain)))
	for i, w := range weights {
		weights[i] = math.Round(w/unit)*unit + 0 // adding 0 turns -0 into 0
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

// Result is a finished fit.
type Result struct {
	Weights []float64
	History
}

// History is how a fit went.
type History struct {
	// Curve has an entry for the start and for each pass.
	Curve []Errors `json:"curve"`
	// Kept is the pass whose weights were kept: the best on validation, or with no
	// patience or no validation games the last.
	Kept int `json:"kept"`
}

// Errors holds the errors on two parts of the games.
type Errors struct {
	Training   Sum `json:"training"`
	Validation Sum `json:"validation"`
}

// Add counts other positions too.
func (e *Errors) Add(other Errors) {
	e.Training.merge(other.Training)
	e.Validation.merge(other.Validation)
}

// Sum adds up losses, and squared distances between predictions and labels.
type Sum struct {
	Positions int     `json:"positions"`
	Loss      float64 `json:"loss"`
	Squared   float64 `json:"squared"`
}

func (s *Sum) add(t term) { s.merge(Sum{1, t.loss, t.residual * t.residual}) }

func (s *Sum) merge(other Sum) {
	s.Positions, s.Loss, s.Squared = s.Positions+other.Positions, s.Loss+other.Loss, s.Squared+other.Squared
}

// RMS returns the root mean squared error, or NaN if there were no positions.
func (s Sum) RMS() float64 { return math.Sqrt(s.Squared / float64(s.Positions)) }

// record notes a pass, keeps its weights if they are the best, and reports whether to go on.
func (r *Result) record(s Settings, e Errors, weights []float64) bool {
	pass := len(r.Curve)
	r.Curve = append(r.Curve, e)
	if pass == 0 || s.Patience == 0 || e.Validation.Positions == 0 || e.Validation.Loss < r.Curve[r.Kept].Validation.Loss {
		r.Kept, r.Weights = pass, append(r.Weights[:0], weights...)
	}
	if s.Patience == 0 || e.Validation.Positions == 0 || pass < s.Patience {
		return pass < s.Passes
	}
	const minGain = 1e-3
	lowest := func(curve []Errors) float64 {
		return slices.MinFunc(curve, func(a, b Errors) int { return cmp.Compare(a.Validation.Loss, b.Validation.Loss) }).Validation.Loss
	}
	return pass < s.Passes && lowest(r.Curve) < (1-minGain)*lowest(r.Curve[:pass+1-s.Patience])
}

// Calibrate fits the sigmoids of a stone-difference model to the win rates of the
// validation games, on which its outputs are no better than they will be in use.
// A stage that those games miss falls back on the training games.
func Calibrate(m *eval.Model, games []dataset.Game) {
	stages, evaluator := make([][]sigmoid.Point, len(m.Sigmoids)), m.Evaluator()
	for _, part := range []dataset.Part{dataset.Validation, dataset.Training} {
		const enough = 100
		wanted := make([]bool, len(stages))
		for stage, points := range stages {
			wanted[stage] = len(points) < enough
		}
		for _, g := range games {
			if g.Part != part || !slices.Contains(wanted, true) {
				continue
			}
			for i, p := range g.Positions() {
				if stage, label := m.Features.Stage(p), g.WinRate(i); wanted[stage] && !math.IsNaN(label) {
					stages[stage] = append(stages[stage], sigmoid.Point{Output: evaluator.Evaluate(p), WinRate: label})
				}
			}
		}
	}
	for stage, points := range stages {
		m.Sigmoids[stage] = sigmoid.Fit(points)
	}
}
