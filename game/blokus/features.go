package blokus

import (
	"fmt"
	"slices"

	"github.com/evallab/evallab/eval"
	"github.com/evallab/evallab/game"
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

// staged is what the feature sets have in common: for each stage, a block of weights for
// each plane in use, and last that of the side to move.
type staged struct {
	describer
	spec eval.FeatureSpec
	// planes holds those in use, by their places among all the set's names.
	planes    []int
	stageSize int
}

func newStaged(spec eval.FeatureSpec, set string, names []string, sizeOf func(plane int) int) (staged, error) {
	f := staged{spec: spec}
	for _, name := range spec.Planes {
		plane := slices.Index(names, name)
		if plane < 0 {
			return f, fmt.Errorf("%s has no plane %q", set, name)
		}
		f.planes, f.stageSize = append(f.planes, plane), f.stageSize+sizeOf(plane)
	}
	if spec.SideToMove {
		f.stageSize++
	}
	return f, nil
}

func (f *staged) Spec() eval.FeatureSpec { return f.spec }

func (f *staged) Size() int { return f.spec.StageCount() * f.stageSize }

func (f *staged) Stage(p game.Position) int { return f.spec.StageAt(p.Ply()) }
