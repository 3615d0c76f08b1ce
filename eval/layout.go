package eval

import (
	"slices"

	"github.com/evallab/evallab/game"
)

// SideToMovePlane names the constant feature of [FeatureSpec] among the planes.
const SideToMovePlane = "side_to_move"

// Grouped is a [FeatureSet] that tells which plane a feature belongs to.
type Grouped interface {
	// PlaneOf returns one of the spec's planes, or [SideToMovePlane].
	PlaneOf(index int) string
}

// Layout is the standard order of features: stage by stage, within a stage plane by plane,
// and last the side to move. Embedded in a type, it supplies [Grouped] and all of
// [FeatureSet] but AppendFeatures.
type Layout struct {
	spec FeatureSpec
	// starts holds where in a stage each plane starts, and then where the last one ends.
	starts    []int
	stageSize int
}

// NewLayout takes the number of features in each plane of a spec.
func NewLayout(spec FeatureSpec, sizeOf func(plane string) int) Layout {
	l := Layout{spec: spec, starts: []int{0}}
	for _, plane := range spec.Planes {
		l.stageSize += sizeOf(plane)
		l.starts = append(l.starts, l.stageSize)
	}
	if spec.SideToMove {
		l.stageSize++
	}
	return l
}

// Spec implements [FeatureSet].
func (l *Layout) Spec() FeatureSpec { return l.spec }

// Size implements [FeatureSet].
func (l *Layout) Size() int { return l.spec.StageCount() * l.stageSize }

// Stage implements [FeatureSet], by the position's ply.
func (l *Layout) Stage(p game.Position) int { return l.spec.StageAt(p.Ply()) }

// Start returns the index of a plane's first feature in a stage. Both count from 0, the
// plane in the order of the spec.
func (l *Layout) Start(stage, plane int) int { return stage*l.stageSize + l.starts[plane] }

// StageWeights returns the part of a linear model's weights that belongs to a stage.
func (l *Layout) StageWeights(weights []float64, stage int) []float64 {
	return weights[stage*l.stageSize:][:l.stageSize]
}

// AppendSideToMove appends the constant feature, if the spec asks for it.
func (l *Layout) AppendSideToMove(features []Feature, stage int, value float32) []Feature {
	if l.spec.SideToMove {
		return append(features, Feature{Index: int32((stage+1)*l.stageSize - 1), Value: value})
	}
	return features
}

// PlaneOf implements [Grouped].
func (l *Layout) PlaneOf(index int) string {
	if after, _ := slices.BinarySearch(l.starts, index%l.stageSize+1); after < len(l.starts) {
		return l.spec.Planes[after-1]
	}
	return SideToMovePlane
}
