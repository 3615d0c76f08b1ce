package othello

import (
	"math/bits"
	"slices"
	"sync"

	"github.com/evallab/evallab/game/othello/internal/board"
	"github.com/evallab/evallab/game/othello/internal/pattern"
)

// patternKind is a feature set of shapes and counts. The order of its planes, and that of a
// shape's squares, is part of the model file.
type patternKind struct {
	name   string
	shapes []shape
	tables func() *pattern.Tables
}

type shape struct{ name, squares string }

func newPatternKind(name string, shapes []shape) *patternKind {
	return &patternKind{name, shapes, sync.OnceValue(func() *pattern.Tables {
		var squares []string
		for _, s := range shapes {
			squares = append(squares, s.squares)
		}
		return pattern.New(squares)
	})}
}

// logistello has the 46 patterns of Buro's program.
var logistello = newPatternKind("patterns", []shape{
	{"line2", "a2 b2 c2 d2 e2 f2 g2 h2"},
	{"line3", "a3 b3 c3 d3 e3 f3 g3 h3"},
	{"line4", "a4 b4 c4 d4 e4 f4 g4 h4"},
	{"diagonal4", "d1 c2 b3 a4"},
	{"diagonal5", "e1 d2 c3 b4 a5"},
	{"diagonal6", "f1 e2 d3 c4 b5 a6"},
	{"diagonal7", "g1 f2 e3 d4 c5 b6 a7"},
	{"diagonal8", "h1 g2 f3 e4 d5 c6 b7 a8"},
	{"edge_2x", "b2 a1 b1 c1 d1 e1 f1 g1 h1 g2"},
	{"corner_3x3", "a1 b1 c1 a2 b2 c2 a3 b3 c3"},
	{"corner_2x5", "a1 b1 c1 d1 e1 a2 b2 c2 d2 e2"},
})

func (k *patternKind) planeNames() (names []string) {
	for _, s := range k.shapes {
		names = append(names, s.name)
	}
	for _, plane := range countPlanes {
		names = append(names, plane.name)
	}
	return names
}

func (k *patternKind) plane(name string) patternPlane {
	i := slices.Index(k.planeNames(), name)
	if i < len(k.shapes) {
		return patternPlane{shape: &k.tables().Shapes[i]}
	}
	return patternPlane{countPlane: countPlanes[i-len(k.shapes)]}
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
