package blokus

import (
	"fmt"
	"slices"

	"github.com/evallab/evallab/eval"
)

// FeatureSpecs describes the influence features: 848 for each of two stages, as in Osaki
// et al., and one for the side to move, which the paper does not list. It then describes
// the regions, which are made for networks, and the set for spatial networks.
func (Game) FeatureSpecs() []eval.FeatureSpec {
	return []eval.FeatureSpec{
		{Name: influenceName, Planes: slices.Clone(planeNames[:]), Stages: []int{10}, SideToMove: true},
		{Name: regionsName, Planes: slices.Clone(regionNames[:]), Stages: []int{4, 8, 12, 16, 20, 24}, SideToMove: true},
		{Name: spatialName, Planes: slices.Clone(regionNames[areasPlane:]), Stages: []int{4, 8, 12, 16, 20, 24}},
	}
}

// NewFeatureSet builds a feature set. Call it through [eval.NewFeatureSet].
func (g Game) NewFeatureSet(spec eval.FeatureSpec) (eval.FeatureSet, error) {
	kinds := g.FeatureSpecs()
	kind := kinds[max(0, slices.IndexFunc(kinds, func(k eval.FeatureSpec) bool { return k.Name == spec.Name }))]
	for _, name := range spec.Planes {
		if !slices.Contains(kind.Planes, name) {
			return nil, fmt.Errorf("%s has no plane %q", kind.Name, name)
		}
	}
	if kind.Name == influenceName {
		return &influence{newStaged(spec, planeNames[:], func(int) int { return planeSize })}, nil
	}
	counts := regions{newStaged(spec, regionNames[:], func(plane int) int { return regionSizes[plane] })}
	if kind.Name == spatialName {
		return &spatial{counts}, nil
	}
	return &counts, nil
}

// staged is what the feature sets have in common.
type staged struct {
	describer
	eval.Layout
	// planes holds those in use, by their places among all the set's names.
	planes []int
}

func newStaged(spec eval.FeatureSpec, names []string, sizeOf func(plane int) int) staged {
	f := staged{Layout: eval.NewLayout(spec, func(name string) int { return sizeOf(slices.Index(names, name)) })}
	for _, name := range spec.Planes {
		f.planes = append(f.planes, slices.Index(names, name))
	}
	return f
}
