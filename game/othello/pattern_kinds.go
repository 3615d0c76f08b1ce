package othello

import (
	"math/bits"
	"slices"

	"github.com/evallab/evallab/game/othello/internal/board"
	"github.com/evallab/evallab/game/othello/internal/pattern"
)

func patternPlanes(set *pattern.Set) []string {
	names := set.Names()
	for _, plane := range countPlanes {
		names = append(names, plane.name)
	}
	return names
}

func planeNamed(set *pattern.Set, name string) patternPlane {
	i, shapes := slices.Index(patternPlanes(set), name), set.Tables().Shapes
	if i < len(shapes) {
		return patternPlane{shape: &shapes[i]}
	}
	return patternPlane{countPlane: countPlanes[i-len(shapes)]}
}

// The counts that stand beside the shapes. Like a shape, each has a weight for
// every value that it can take.
const (
	ownMobility = iota
	otherMobility
	ownPotential
	otherPotential
	parity
	counts
)

// countValues is more than any count can reach.
const countValues = board.Squares

// countsOf takes the moves of both sides.
func countsOf(b board.Board, moves, replies uint64) [counts]int {
	return [counts]int{
		ownMobility:    bits.OnesCount64(moves),
		otherMobility:  bits.OnesCount64(replies),
		ownPotential:   bits.OnesCount64(b.PotentialMoves()),
		otherPotential: bits.OnesCount64(b.Passed().PotentialMoves()),
		parity:         bits.OnesCount64(b.Empty()) % 2,
	}
}

// countPlane is the counts from first up to end.
type countPlane struct {
	name               string
	first, end, values int
}

var countPlanes = []countPlane{
	{"mobility", ownMobility, ownPotential, countValues},
	{"potential_mobility", ownPotential, parity, countValues},
	{"parity", parity, counts, 2},
}
