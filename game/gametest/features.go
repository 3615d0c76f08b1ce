package gametest

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/evallab/evallab/eval"
	"github.com/evallab/evallab/game"
	"github.com/evallab/evallab/internal/compute/stream"
	"github.com/evallab/evallab/internal/compute/strictmath"
)

func checkFeatures(g game.Game, records []game.Record) error {
	provider, ok := g.(eval.FeatureProvider)
	if !ok {
		return nil
	}
	for _, usual := range provider.FeatureSpecs() {
		// The other spec has each setting changed: some planes in reverse, and so on.
		other := eval.FeatureSpec{Name: usual.Name, Planes: slices.Clone(usual.Planes[len(usual.Planes)/2:]), Stages: []int{2, 5}}
		slices.Reverse(other.Planes)
		other.SideToMove = !usual.SideToMove
		if _, err := eval.NewFeatureSet(g, other); errors.Is(err, eval.ErrNoStages) {
			other.Stages = nil
		}
		for _, spec := range []eval.FeatureSpec{usual, other} {
			if err := checkFeatureSet(g, spec, records); err != nil {
				return fmt.Errorf("features %+v: %w", spec, err)
			}
		}
	}
	return nil
}

func checkFeatureSet(g game.Game, spec eval.FeatureSpec, records []game.Record) error {
	set, err := eval.NewFeatureSet(g, spec)
	if err != nil {
		return err
	}
	model, random := eval.Model{Features: set}, stream.New(0, "weights", 0)
	for range set.Size() {
		model.Weights = append(model.Weights, strictmath.NormFloat64(random))
	}
	evaluator := model.Evaluator()
	for _, record := range records {
		for _, p := range append(record.Positions(), record.End()) {
			features := set.AppendFeatures(nil, p)
			if stage := set.Stage(p); stage < 0 || stage >= spec.StageCount() {
				return fmt.Errorf("ply %d is in stage %d", p.Ply(), stage)
			}
			if err := errors.Join(checkIndices(features, set), checkPolicy(set, p), checkGrid(set, p), checkTwoSided(set, features)); err != nil {
				return fmt.Errorf("at ply %d: %w", p.Ply(), err)
			}
			// The weights are about 1 in size, so this is far below any one of them.
			rounding := max(1e-3, 1e-5*float64(len(features)))
			if fast, exact := evaluator.Evaluate(p), eval.Dot(model.Weights, features); !(math.Abs(fast-exact) <= rounding) {
				return fmt.Errorf("at ply %d the compiled evaluator gives %v and the features give %v", p.Ply(), fast, exact)
			}
		}
	}
	return nil
}

func checkIndices(features []eval.Feature, set eval.FeatureSet) error {
	seen, size, planes := map[int32]bool{}, set.Size(), append(slices.Clone(set.Spec().Planes), eval.SideToMovePlane)
	for _, f := range features {
		if f.Index < 0 || int(f.Index) >= size {
			return fmt.Errorf("index %d is outside the set's size of %d", f.Index, size)
		}
		if seen[f.Index] {
			return errors.New("an index appears twice in one vector")
		}
		if grouped, ok := set.(eval.Grouped); ok && !slices.Contains(planes, grouped.PlaneOf(int(f.Index))) {
			return fmt.Errorf("index %d is in no plane of the spec", f.Index)
		}
		seen[f.Index] = true
	}
	return nil
}
