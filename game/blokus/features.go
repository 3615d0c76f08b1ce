package blokus

import (
	"slices"

	"github.com/evallab/evallab/eval"
)

// FeatureSpecs describes the influence features: 848 for each of two stages, as in Osaki
// et al., and one for the side to move, which the paper does not list. It then describes
// the regions, which are made for networks.
func (Game) FeatureSpecs() []eval.FeatureSpec {
	return []eval.FeatureSpec{
		{Name: influenceName, Planes: slices.Clone(planeNames[:]), Stages: []int{10}, SideToMove: true},
		{Name: regionsName, Planes: regionPlaneNames(), Stages: []int{4, 8, 12, 16, 20, 24}, SideToMove: true},
	}
}

// NewFeatureSet builds a feature set. Call it through [eval.NewFeatureSet].
func (Game) NewFeatureSet(spec eval.FeatureSpec) (eval.FeatureSet, error) {
	if spec.Name == regionsName {
		return newRegions(spec)
	}
	return newInfluence(spec)
}
