package experiments

import (
	"fmt"

	"gonum.org/v1/gonum/floats"

	"github.com/evallab/evallab/eval"
	"github.com/evallab/evallab/internal/arena/stats"
)

// planeWeights sums up one plane of one stage of a model over the repeats.
type planeWeights struct {
	// WeightMap holds the mean of each cell.
	eval.WeightMap
	// normalised is the shared weight over the norm of the stage's weights.
	shared, normalised stats.Estimate
}

// weightsOf returns nothing for features that have no maps.
func (r *run) weightsOf(m *model) (planes []planeWeights) {
	mapper, ok := m.features.(eval.Mapper)
	if !ok || !m.linear() {
		return nil
	}
	var byPlane [][]eval.WeightMap
	for _, t := range r.trained[m] {
		for i, weights := range mapper.WeightMaps(t.final().Weights) {
			if i == len(byPlane) {
				byPlane = append(byPlane, nil)
			}
			byPlane[i] = append(byPlane[i], weights)
		}
	}
	for _, repeats := range byPlane {
		mean := repeats[0]
		for row, cells := range mean.Cells {
			for _, other := range repeats[1:] {
				floats.Add(cells, other.Cells[row])
			}
			floats.Scale(1/float64(len(repeats)), cells)
		}
		planes = append(planes, planeWeights{
			WeightMap: mean,
			shared:    meanOf(repeats, func(w eval.WeightMap) float64 { return w.Shared }),
			normalised: meanOf(repeats, func(w eval.WeightMap) float64 {
				if w.StageNorm == 0 {
					return 0
				}
				return w.Shared / w.StageNorm
			}),
		})
	}
	return planes
}

// stageName gives the plies of a stage, counted from 0.
func stageName(spec eval.FeatureSpec, stage int) string {
	switch {
	case len(spec.Stages) == 0:
		return "all plies"
	case stage == 0:
		return fmt.Sprintf("plies up to %d", spec.Stages[0]-1)
	case stage == len(spec.Stages):
		return fmt.Sprintf("plies from %d", spec.Stages[stage-1])
	default:
		return fmt.Sprintf("plies %d to %d", spec.Stages[stage-1], spec.Stages[stage]-1)
	}
}
