package pattern

import (
	"slices"
	"sync"

	"github.com/evallab/evallab/game/othello/internal/board"
)

// definition is a shape's name and its squares.
type definition struct{ name, squares string }

// Set is the planes of a feature set: its shapes, its counts, and last the empty squares. Their
// order, and that of a shape's squares, is part of the model file.
type Set struct {
	shapes []definition
	// Tables builds those of the shapes on first use.
	Tables func() *Tables

	CountPlanes []CountPlane

	// Empties has one lookup: the number of empty squares, modulo its size.
	Empties CountPlane
}

func withTables(s Set) *Set {
	s.Tables = sync.OnceValue(func() *Tables { return newTables(s.shapes) })
	return &s
}

// Names lists the planes.
func (s *Set) Names() (names []string) {
	for _, d := range s.shapes {
		names = append(names, d.name)
	}
	for _, plane := range s.CountPlanes {
		names = append(names, plane.Name)
	}
	return append(names, s.Empties.Name)
}

// LogistelloInstances is the number of places that the shapes of [Logistello] have.
const LogistelloInstances = 46

var logistelloShapes = []definition{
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
}

// Logistello has the patterns of Buro's program.
var Logistello = withTables(Set{
	shapes: logistelloShapes, CountPlanes: logistelloCounts, Empties: CountPlane{"parity", 2, 1},
})

// Extended is for networks. It trades the two shortest diagonals for a block off the edge, and says more about the legal moves.
var Extended = withTables(Set{
	shapes:      slices.Concat(logistelloShapes[:3], logistelloShapes[5:], []definition{{"inner_3x3", "b2 c2 d2 b3 c3 d3 b4 c4 d4"}}),
	CountPlanes: extendedCounts, Empties: CountPlane{"empties", board.Squares + 1, 1},
})
