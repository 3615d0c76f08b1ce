package blokus

import (
	"fmt"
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

// staged is what the feature sets have in common.
type staged struct {
	describer
	eval.Layout
	// planes holds those in use, by their places among all the set's names.
	planes []int
}

func newStaged(spec eval.FeatureSpec, set string, names []string, sizeOf func(plane int) int) (f staged, err error) {
	for _, name := range spec.Planes {
		plane := slices.Index(names, name)
		if plane < 0 {
			return f, fmt.Errorf("%s has no plane %q", set, name)
		}
		f.planes = append(f.planes, plane)
	}
	f.Layout = eval.NewLayout(spec, func(name string) int { return sizeOf(slices.Index(names, name)) })
	return f, nil
}
