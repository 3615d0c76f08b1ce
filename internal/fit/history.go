package fit

import (
	"cmp"
	"math"
	"slices"
)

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

func (s *Sum) add(t term) { s.merge(Sum{1, t.loss, float64(t.residual * t.residual)}) }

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
