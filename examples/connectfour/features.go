package connectfour

import (
	"math/bits"

	"github.com/evallab/evallab/eval"
	"github.com/evallab/evallab/game"
)

// plane is a group of features: amounts of something that a side has, given both sides' discs.
type plane struct {
	size  int
	count func(amounts []float32, own, other uint64)
}

var planes = map[string]plane{
	// The discs at each distance from the middle column.
	"centre": {columns/2 + 1, func(amounts []float32, own, _ uint64) {
		for column := range columns {
			amounts[max(column-columns/2, columns/2-column)] += float32(bits.OnesCount64(own >> (column * stride) & (1<<rows - 1)))
		}
	}},
	// The lines of four with one, two and three own discs, and none of the other side's.
	"open_lines": {3, func(amounts []float32, own, other uint64) {
		for _, line := range lines {
			if n := bits.OnesCount64(own & line); n >= 1 && n <= 3 && other&line == 0 {
				amounts[n-1]++
			}
		}
	}},
}

// lines holds the 69 ways to win.
var lines = func() (all []uint64) {
	var board uint64
	for i := range columns * rows {
		board |= cellAt(i/rows, i%rows)
	}
	for _, step := range directions {
		for first := range columns * stride {
			if line := uint64(1|1<<step|1<<(2*step)|1<<(3*step)) << first; bits.OnesCount64(line&board) == 4 {
				all = append(all, line)
			}
		}
	}
	return all
}()

// FeatureSpecs implements [eval.FeatureProvider].
func (Game) FeatureSpecs() []eval.FeatureSpec {
	return []eval.FeatureSpec{{Name: "lines", Planes: []string{"centre", "open_lines"}, Stages: []int{12}, SideToMove: true}}
}

// NewFeatureSet implements [eval.FeatureProvider].
func (Game) NewFeatureSet(spec eval.FeatureSpec) (eval.FeatureSet, error) {
	return &leads{eval.NewLayout(spec, func(name string) int { return planes[name].size })}, nil
}

// leads is the mover's amounts minus the opponent's. The layout supplies all but the features themselves.
type leads struct{ eval.Layout }

func (f *leads) AppendFeatures(features []eval.Feature, p game.Position) []eval.Feature {
	discs, stage := p.(*position).discs, f.Stage(p)
	own, other := discs[p.Mover()], discs[p.Mover().Other()]
	for slot, name := range f.Spec().Planes {
		var ours, theirs [columns]float32
		planes[name].count(ours[:], own, other)
		planes[name].count(theirs[:], other, own)
		for i := range planes[name].size {
			features = append(features, eval.Feature{Index: int32(f.Start(stage, slot) + i), Value: ours[i] - theirs[i]})
		}
	}
	return f.AppendSideToMove(features, stage, 1)
}
