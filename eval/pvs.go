package eval

import (
	"fmt"
	"math"
)

// PVS is the principal variation search that a model is meant to play with, and its Multi-ProbCut.
type PVS struct {
	// Confidence is how many deviations a shallow search must lie beyond a bound to cut off a deep one.
	Confidence float64 `json:"confidence"`
	// SolveEmpties is the number of empties from which the endgame solver takes over.
	SolveEmpties int `json:"solve_empties"`
	// Cuts is empty for a search without ProbCut.
	Cuts []Cut `json:"cuts"`
}

// Cut predicts the value of a deep search from that of a shallow one, as in Buro, "Experiments
// with Multi-ProbCut and a new high-quality evaluation function for Othello".
type Cut struct {
	// Ply is the first that it is for. It holds up to the next ply that any cut has.
	Ply int `json:"ply"`
	// Depth is that of the deep search, and Shallow that of the other, where 0 is the evaluation.
	Depth   int `json:"depth"`
	Shallow int `json:"shallow"`
	// Exact says that the deep search is to the end of the game, from Depth empties at any ply.
	Exact bool `json:"exact,omitzero"`
	// The deep value is Slope*shallow + Offset, with this standard deviation. Values are in
	// stones for a model of the stone difference, and otherwise logits of the win rate.
	Slope     float64 `json:"slope"`
	Offset    float64 `json:"offset"`
	Deviation float64 `json:"deviation"`
}

// The bounds on a cut.
const (
	MaxCutDepth = 64
	MaxCutPly   = 10_000
	minCutSlope = 0.1
	maxCutValue = 10_000
)

func (s *PVS) check() error {
	if s == nil {
		return nil
	}
	if !(s.Confidence > 0 && s.Confidence <= 100) || s.SolveEmpties < 0 {
		return fmt.Errorf("the model's search settings are out of range: confidence %v, solve_empties %d", s.Confidence, s.SolveEmpties)
	}
	for _, c := range s.Cuts {
		if err := c.Check(); err != nil {
			return err
		}
	}
	return nil
}

// Check says why a model cannot have the cut, if so.
func (c Cut) Check() error {
	if c.Ply < 0 || c.Ply > MaxCutPly || c.Shallow < 0 || c.Depth <= c.Shallow || c.Depth > MaxCutDepth ||
		!(c.Slope >= minCutSlope && c.Deviation >= 0 && max(c.Slope, c.Deviation, math.Abs(c.Offset)) <= maxCutValue) {
		return fmt.Errorf("a cut of the model's search is out of range: %+v", c)
	}
	return nil
}
