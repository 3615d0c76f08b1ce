package gametest

import (
	"fmt"
	"math"

	"github.com/evallab/evallab/eval"
)

// checkTwoSided checks what an NNUE relies on, at the features of one position.
func checkTwoSided(set eval.FeatureSet, features []eval.Feature) error {
	if suitsAnNNUE := eval.CheckTwoSided(set) == nil; !suitsAnNNUE {
		return nil
	}
	maps := map[string]func(int) int{"Opposite": set.(eval.TwoSided).Opposite}
	if mirrored, ok := set.(eval.Mirrored); ok {
		maps["Mirror"] = mirrored.Mirror
	}
	for _, f := range features {
		if value := float64(f.Value); value < 1 || value != math.Trunc(value) {
			return fmt.Errorf("the features are two-sided, and index %d has the value %v, which is no count", f.Index, f.Value)
		}
		for name, image := range maps {
			if there := image(int(f.Index)); there < 0 || there >= set.Size() || image(there) != int(f.Index) {
				return fmt.Errorf("%s maps index %d to %d, and must map that back", name, f.Index, there)
			}
		}
	}
	return nil
}
