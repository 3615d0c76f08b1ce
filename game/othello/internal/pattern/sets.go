package pattern

import "sync"

// Definition is a shape's name and its squares, whose order is part of the model file.
type Definition struct{ Name, Squares string }

// Set is the shapes of a feature set, in the order of its planes.
type Set struct {
	definitions []Definition
	// Tables builds them on first use.
	Tables func() *Tables
}

// NewSet takes shapes with at most [MaxInstances] together.
func NewSet(definitions []Definition) *Set {
	return &Set{definitions, sync.OnceValue(func() *Tables { return newTables(definitions) })}
}

// Names lists the shapes.
func (s *Set) Names() (names []string) {
	for _, d := range s.definitions {
		names = append(names, d.Name)
	}
	return names
}

// LogistelloInstances is the number of places that the shapes of [Logistello] have.
const LogistelloInstances = 46

// Logistello has the patterns of Buro's program.
var Logistello = NewSet([]Definition{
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
