package blokus_test

import (
	"math/bits"
	"slices"
	"testing"

	"github.com/evallab/evallab/eval"
	"github.com/evallab/evallab/eval/grid"
	"github.com/evallab/evallab/game"
)

// nearness follows the definition in docs/features.md, by relaxing distances until none falls.
func nearness(levels map[point]int) map[point]int {
	distance := map[point]int{}
	for c, level := range levels {
		if distance[c] = 1000; level == 4 {
			distance[c] = 0
		}
	}
	for changed := true; changed; {
		changed = false
		for c := range levels {
			for i, step := range slices.Concat(edges, diagonals) {
				if from, linked := distance[c.plus(step)]; linked && from+1+i/4 < distance[c] {
					distance[c], changed = from+1+i/4, true
				}
			}
		}
	}
	for c, d := range distance {
		distance[c] = max(1, 15-d)
	}
	return distance
}

func neighbourBits(levels map[point]int, c point, least int) (set int) {
	for bit, step := range []point{{-1, -1}, {0, -1}, {1, -1}, {-1, 0}, {1, 0}, {-1, 1}, {0, 1}, {1, 1}} {
		if levels[c.plus(step)] >= least {
			set |= 1 << bit
		}
	}
	return set
}

func anchorCategory(c point, moves map[string][]point, own, other map[point]int) int {
	if own[c] < 4 {
		return 0
	}
	openings, safe := 0, 0
	for _, cells := range moves {
		if slices.Contains(cells, c) {
			if openings++; !slices.ContainsFunc(cells, func(c point) bool { return other[c] >= 3 }) {
				safe = max(safe, len(cells))
			}
		}
	}
	return 1 + 30*min(6, bits.Len(uint(openings))-1) + 5*safe + other[c]
}

func spatialSet(t *testing.T) eval.FeatureSet {
	t.Helper()
	set, err := eval.NewFeatureSet(duo, duo.FeatureSpecs()[2])
	if err != nil {
		t.Fatal(err)
	}
	return set
}

func TestTheGridFollowsTheNaiveBoard(t *testing.T) {
	describer := spatialSet(t).(grid.Describer)
	d := grid.Description{Planes: make([]grid.Plane, describer.GridShape().Planes)}
	besideNaiveBoard(t, 2, func(p game.Position, naive *naiveBoard, _ []string) {
		if p.Ply() < 2 {
			return // where the start stands for every move
		}
		var moves [2]map[string][]point
		var levels, near [2]map[point]int
		for side := range 2 {
			moves[side] = naive.moves(side ^ int(p.Mover()))
			levels[side] = naive.levels(side^int(p.Mover()), moves[side])
			near[side] = nearness(levels[side])
		}
		d.Cells = d.Cells[:0]
		describer.DescribeGrid(&d, p)
		open := cellsWhere(func(c point) bool { return levels[0][c]+levels[1][c] > 0 })
		if !slices.EqualFunc(d.Cells, open, func(cell uint16, c point) bool { return int(cell) == 16*c.y+c.x }) {
			t.Fatalf("ply %d has the cells %v, want %v", p.Ply(), d.Cells, open)
		}
		for i, c := range open {
			phase, x, y := min(7, p.Ply()/4), min(c.x-1, 14-c.x), min(c.y-1, 14-c.y)
			want := []int{8*(5*levels[0][c]+levels[1][c]) + phase, 8*(max(x, y)*(max(x, y)+1)/2+min(x, y)) + phase, 16*near[0][c] + near[1][c]}
			for side, own := range levels {
				want = append(want, neighbourBits(own, c, 1), neighbourBits(own, c, 3), neighbourBits(own, c, 4), anchorCategory(c, moves[side], own, levels[1-side]))
			}
			if !slices.EqualFunc(d.Planes, want, func(plane grid.Plane, category int) bool { return int(plane[d.Cells[i]]) == category }) {
				t.Fatalf("ply %d: %v differs from the categories %v\n%v", p.Ply(), c, want, p)
			}
		}
	})
}

func TestOwnersAreThoseOfTheTiles(t *testing.T) {
	owners := spatialSet(t).(grid.Owners)
	besideNaiveBoard(t, 1, func(p game.Position, naive *naiveBoard, _ []string) {
		for _, c := range cellsWhere(func(point) bool { return true }) {
			want, covered := naive.owner[c]
			if side, owned := owners.Owner(p, uint16(16*c.y+c.x)); owned != covered || owned && int(side) != want {
				t.Fatalf("ply %d: %v is side %d's: %v", p.Ply(), c, side, owned)
			}
		}
	})
}
