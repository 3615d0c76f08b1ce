// Package param gives names to the few weights of a linear model that people set
// and tune: one for each plane as a whole, perhaps only over some ranges of moves.
package param

import (
	"slices"

	"github.com/evallab/evallab/eval"
)

// Parameter is one number that sets a plane's weight in some stages.
type Parameter struct {
	Name string `json:"name"`
	// Stage counts from 1 among the stages that the model had before any [Cut], and
	// is 0 for all of them.
	Stage   int       `json:"stage"`
	Indices []int     `json:"indices"`
	Signs   []float64 `json:"signs"`
}

// Get returns the parameter's value.
func (p Parameter) Get(weights []float64) float64 { return p.Signs[0] * weights[p.Indices[0]] }

// Set gives the parameter a value.
func (p Parameter) Set(weights []float64, number float64) {
	for i, index := range p.Indices {
		weights[index] = p.Signs[i] * number
	}
}

// Add moves each of the parameter's weights, whatever they are.
func (p Parameter) Add(weights []float64, change float64) {
	for i, index := range p.Indices {
		weights[index] += p.Signs[i] * change
	}
}

// Names lists the planes and the side to move, or nothing if the planes have no
// weight as a whole.
func Names(features eval.FeatureSet) []string {
	names, _ := slots(features)
	return names
}

// slots also returns where in a stage each name has its weight.
func slots(features eval.FeatureSet) (names []string, indices []int) {
	spec, size := features.Spec(), eval.StageSize(features)
	names = slices.Clone(spec.Planes)
	if spec.SideToMove {
		names = append(names, eval.SideToMovePlane)
	}
	if sharing, ok := features.(interface{ SharedWeights() []int }); ok {
		return names, append(sharing.SharedWeights(), size-1)[:len(names)]
	}
	if size != len(names) {
		return nil, nil
	}
	for i := range names {
		indices = append(indices, i)
	}
	return names, indices
}

// New returns the parameter of one of the [Names]. Ranges, unless nil, restrict it to some
// moves and give its signs; the features must then be [Cut] at them, and uncut is the spec
// before that. The parameter has no indices if its stage lies outside the ranges.
func New(features eval.FeatureSet, uncut eval.FeatureSpec, name string, stage int, ranges []Range) Parameter {
	names, indices := slots(features)
	p, slot := Parameter{Name: name, Stage: stage}, indices[slices.Index(names, name)]
	for i, ply := range firstPlies(features.Spec()) {
		sign := 1.0
		if ranges != nil {
			sign = signAt(ranges, ply)
		}
		if sign != 0 && (stage == 0 || stage == uncut.StageAt(ply)+1) {
			p.Indices, p.Signs = append(p.Indices, i*eval.StageSize(features)+slot), append(p.Signs, sign)
		}
	}
	return p
}

// ByStage returns a parameter for each name and stage.
func ByStage(features eval.FeatureSet) (parameters []Parameter) {
	for _, name := range Names(features) {
		for stage := range features.Spec().StageCount() {
			parameters = append(parameters, New(features, features.Spec(), name, stage+1, nil))
		}
	}
	return parameters
}
