// Package eval defines feature sets, the models built on them, and the file
// that stores a model.
package eval

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/evallab/evallab/game"
)

// Feature is one entry of a sparse vector.
type Feature struct {
	Index int32
	Value float32
}

// FeatureSpec describes a feature set fully enough to build it again.
type FeatureSpec struct {
	// Name is the kind of feature set, such as "influence".
	Name string
	// Planes names the groups of features in use.
	Planes []string
	// Stages holds the first ply of each stage after the first, in rising
	// order. Each stage has weights of its own. A game may leave passes out of
	// these plies.
	Stages []int
	// SideToMove adds a constant feature, which learns what the turn is worth.
	SideToMove bool
}

// StageCount returns the number of stages.
func (s FeatureSpec) StageCount() int { return len(s.Stages) + 1 }

// StageAt returns the stage, counted from 0, that a ply belongs to.
func (s FeatureSpec) StageAt(ply int) int {
	stage := 0
	for stage < len(s.Stages) && ply >= s.Stages[stage] {
		stage++
	}
	return stage
}

// FeatureSet maps the positions of one game to sparse vectors, from the view of
// the side to move. It is safe for concurrent use.
type FeatureSet interface {
	// Spec returns the description that the set was built from.
	Spec() FeatureSpec
	// Size returns the length of the vectors, over all stages.
	Size() int
	// Stage returns a position's stage, counted from 0.
	Stage(p game.Position) int
	// AppendFeatures appends a position's vector, with each index at most once.
	AppendFeatures(features []Feature, p game.Position) []Feature
}

// FeatureProvider is a [game.Game] that has feature sets.
type FeatureProvider interface {
	// FeatureSpecs returns each kind of feature set with all of its planes and
	// its default settings. The first is the default.
	FeatureSpecs() []FeatureSpec
	// NewFeatureSet builds a set from a spec that [NewFeatureSet] has checked.
	NewFeatureSet(spec FeatureSpec) (FeatureSet, error)
}

// ErrNoStages is how a [FeatureProvider] refuses stages to a set that cannot have any.
var ErrNoStages = errors.New("these features blend phases of their own, and take no stages")

// Compiler is a [FeatureSet] with a faster way to evaluate positions in play.
type Compiler interface {
	// Compile returns an evaluator equal to [Dot], up to rounding. It keeps no
	// reference to weights.
	Compile(weights []float64) Evaluator
}

// Mapper is a [FeatureSet] whose weights can be drawn on the board.
type Mapper interface {
	// WeightMaps returns a map for each stage and plane.
	WeightMaps(weights []float64) []WeightMap
}

// WeightMap holds the weights of one plane in one stage, as the first player sees them.
type WeightMap struct {
	Stage int
	Plane string
	// Shared is the weight that all cells of the plane have in common.
	Shared float64
	// StageNorm is the Euclidean norm of all the weights of the stage.
	StageNorm float64
	// Cells holds each cell's own weight, top row first.
	Cells [][]float64
	// Rows and Columns name the rows and columns of Cells.
	Rows, Columns []string
}

// NewFeatureSet checks a spec against the feature sets of a game and builds it.
func NewFeatureSet(g game.Game, spec FeatureSpec) (FeatureSet, error) {
	provider, ok := g.(FeatureProvider)
	if !ok {
		return nil, fmt.Errorf("%s has no feature sets", g.Name())
	}
	kinds := provider.FeatureSpecs()
	kind := slices.IndexFunc(kinds, func(k FeatureSpec) bool { return k.Name == spec.Name })
	if kind < 0 {
		return nil, fmt.Errorf("%s has no feature set %q", g.Name(), spec.Name)
	}
	for i, plane := range spec.Planes {
		if known := kinds[kind].Planes; !slices.Contains(known, plane) {
			return nil, fmt.Errorf("%s has no plane %q: its planes are %s", spec.Name, plane, strings.Join(known, ", "))
		}
		if slices.Contains(spec.Planes[:i], plane) {
			return nil, fmt.Errorf("plane %q is listed twice", plane)
		}
	}
	for i, ply := range spec.Stages {
		if ply < 1 || i > 0 && ply <= spec.Stages[i-1] {
			return nil, fmt.Errorf("stages must start at rising plies from 1 on, not at %v", spec.Stages)
		}
	}
	spec.Planes, spec.Stages = slices.Clone(spec.Planes), slices.Clone(spec.Stages)
	return provider.NewFeatureSet(spec)
}

// Dot returns the weighted sum of a sparse vector.
func Dot(weights []float64, features []Feature) (sum float64) {
	for _, f := range features {
		sum += float64(weights[f.Index] * float64(f.Value))
	}
	return sum
}
