package board

import (
	"slices"
	"testing"
)

// The kernels' arrays and bit sets are sized by these.
func TestSizesThatTheKernelsAssume(t *testing.T) {
	if len(placements) != 127 || len(Surroundings) != 28 {
		t.Errorf("%d placements over %d cells, want 127 and 28", len(placements), len(Surroundings))
	}
	if slices.ContainsFunc(Shapes[:], func(s Shape) bool { return len(s.Tiles) == 0 }) {
		t.Errorf("there are fewer than %d orientations", Orientations)
	}
	var corners [Pieces]int
	for orientation, shape := range Shapes {
		b := New()
		b[0].Anchors = Cells{}
		b.Place(0, Move(orientation<<8)+Move(CellAt(5, 5)))
		corners[shape.Piece] = b[0].Anchors.Count()
	}
	total := 0
	for _, count := range corners {
		total += count
	}
	if total > MaxAnchors {
		t.Errorf("the pieces have %d corners, more than MaxAnchors", total)
	}
}
