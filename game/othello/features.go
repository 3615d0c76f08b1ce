package othello

import (
	"fmt"
	"slices"

	"github.com/evallab/evallab/eval"
	"github.com/evallab/evallab/game"
	"github.com/evallab/evallab/game/othello/internal/board"
	"github.com/evallab/evallab/game/othello/internal/pattern"
)

// FeatureSpecs describes the patterns of Logistello, with a stage for every four
// discs, the classic features, with one for every ten, Ohfude's five, with one stage,
// and the extended patterns, with Logistello's stages.
func (Game) FeatureSpecs() []eval.FeatureSpec {
	return []eval.FeatureSpec{
		{Name: patternsName, Planes: pattern.Logistello.Names(), Stages: everyFour(), SideToMove: true},
		{Name: classicName, Planes: namesOf(classicMeasures), Stages: []int{10, 20, 30, 40, 50}, SideToMove: true},
		{Name: fiveName, Planes: namesOf(fiveMeasures), SideToMove: true},
		{Name: extendedName, Planes: pattern.Extended.Names(), Stages: everyFour(), SideToMove: true},
	}
}

func everyFour() []int { return []int{8, 12, 16, 20, 24, 28, 32, 36, 40, 44, 48, 52, 56} }

// NewFeatureSet builds a feature set. Call it through [eval.NewFeatureSet].
func (g Game) NewFeatureSet(spec eval.FeatureSpec) (eval.FeatureSet, error) {
	kinds := g.FeatureSpecs()
	kind := slices.IndexFunc(kinds, func(k eval.FeatureSpec) bool { return k.Name == spec.Name })
	if kind < 0 || slices.ContainsFunc(spec.Planes, func(plane string) bool { return !slices.Contains(kinds[kind].Planes, plane) }) {
		return nil, fmt.Errorf("othello has no feature set %q with the planes %q", spec.Name, spec.Planes)
	}
	switch spec.Name {
	case classicName:
		return newLeads(spec, classicMeasures, 0.02), nil
	case fiveName:
		return newLeads(spec, fiveMeasures, 0.002), nil
	case extendedName:
		return newPatterns(spec, pattern.Extended), nil
	default:
		return newPatterns(spec, pattern.Logistello), nil
	}
}

// staged is the standard layout, with stages that go by the discs on the board, so that
// passes do not count as plies.
type staged struct {
	eval.Layout
	// byDiscs holds the stage for each number of discs played.
	byDiscs [board.Squares]uint16
}

func newStaged(spec eval.FeatureSpec, sizeOf func(plane string) int) *staged {
	s := &staged{Layout: eval.NewLayout(spec, sizeOf)}
	for discs := range s.byDiscs {
		s.byDiscs[discs] = uint16(spec.StageAt(discs))
	}
	return s
}

func (s *staged) Stage(p game.Position) int { return int(s.byDiscs[discsPlayed(boardOf(p))]) }
