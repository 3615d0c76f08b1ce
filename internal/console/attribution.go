package console

import (
	"slices"

	"github.com/evallab/evallab/eval"
	"github.com/evallab/evallab/eval/grid"
	"github.com/evallab/evallab/eval/policy"
	"github.com/evallab/evallab/game"
)

// featureGroup is a plane of features, with its effect on the mover's value.
type featureGroup struct {
	Name string
	// Active counts its features that are not 0.
	Active int
	// Adds is the output minus that without the group. In a linear model these sum to the output.
	Adds, WinRateWithout float64
}

// wholeSet names the one group of a set that does not tell its planes apart.
const wholeSet = "all features"

func groupOf(set eval.FeatureSet, f eval.Feature) string {
	if grouped, ok := set.(eval.Grouped); ok {
		return grouped.PlaneOf(int(f.Index))
	}
	return wholeSet
}

// without is a feature set that leaves a group out. It hides any fast path, which would not.
type without struct {
	eval.FeatureSet
	group string
}

func (w without) AppendFeatures(features []eval.Feature, p game.Position) []eval.Feature {
	return append(features, slices.DeleteFunc(w.FeatureSet.AppendFeatures(nil, p), func(f eval.Feature) bool { return groupOf(w.FeatureSet, f) == w.group })...)
}

// gridGroup names the whole board of a spatial network.
const gridGroup = "the grid"

// spatialWithout keeps the descriptions that a spatial network's layout depends on.
type spatialWithout struct {
	without
	policy.Describer
	board grid.Describer
}

func (w spatialWithout) GridShape() grid.Shape { return w.board.GridShape() }

func (w spatialWithout) DescribeGrid(d *grid.Description, p game.Position) {
	if w.group != gridGroup {
		w.board.DescribeGrid(d, p)
	}
}

// twoSidedWithout keeps what an NNUE depends on.
type twoSidedWithout struct {
	without
	eval.TwoSided
}

// ablateGroups leaves out each group in turn, in the order of the model's planes.
func ablateGroups(m *eval.Model, p game.Position) (groups []featureGroup) {
	spec, names := m.Features.Spec(), []string{wholeSet}
	if _, grouped := m.Features.(eval.Grouped); grouped {
		if names = slices.Clone(spec.Planes); spec.SideToMove {
			names = append(names, eval.SideToMovePlane)
		}
	}
	board, _ := m.Features.(grid.Describer)
	spatial := m.Network != nil && m.Network.Blocks > 0
	outputWithout := func(group string) float64 {
		reduced := *m
		if reduced.Features = (without{m.Features, group}); spatial {
			moves, _ := m.Features.(policy.Describer)
			reduced.Features = spatialWithout{without{m.Features, group}, moves, board}
		} else if m.NNUE != nil {
			reduced.Features = twoSidedWithout{without{m.Features, group}, m.Features.(eval.TwoSided)}
		}
		return reduced.Evaluator().Evaluate(p)
	}
	whole, active := outputWithout(""), map[string]int{}
	for _, f := range m.Features.AppendFeatures(nil, p) {
		if f.Value != 0 {
			active[groupOf(m.Features, f)]++
		}
	}
	if spatial {
		var d grid.Description
		d.Read(board, p)
		names, active[gridGroup] = append(names, gridGroup), len(d.Cells)
	}
	for _, name := range names {
		rest := outputWithout(name)
		groups = append(groups, featureGroup{name, active[name], whole - rest, m.WinRate(p, rest)})
	}
	return groups
}
