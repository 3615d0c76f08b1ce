package blokus_test

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"
)

// naiveBoard plays Blokus Duo cell by cell, straight from the rules, and shares
// no code with the package.
type naiveBoard struct {
	owner map[point]int
	used  [2]map[string]bool
}

type point struct{ x, y int }

var (
	edges     = []point{{1, 0}, {-1, 0}, {0, 1}, {0, -1}}
	diagonals = []point{{1, 1}, {-1, 1}, {1, -1}, {-1, -1}}
	starts    = [2]point{{5, 10}, {10, 5}}
)

func (p point) plus(q point) point { return point{p.x + q.x, p.y + q.y} }

func spell(cells []point) string {
	cells = slices.SortedFunc(slices.Values(cells), func(a, b point) int { return cmp.Or(a.y-b.y, a.x-b.x) })
	names := make([]string, len(cells))
	for i, c := range cells {
		names[i] = fmt.Sprintf("%c%d", 'a'+c.x-1, c.y)
	}
	return strings.Join(names, ",")
}

func symmetries(p point) []point {
	return []point{{p.x, p.y}, {-p.x, p.y}, {p.x, -p.y}, {-p.x, -p.y}, {p.y, p.x}, {-p.y, p.x}, {p.y, -p.x}, {-p.y, -p.x}}
}

// pieceOf names a polyomino the same way wherever and however it lies.
func pieceOf(cells []point) string {
	var names []string
	for symmetry := range 8 {
		turned, corner := make([]point, len(cells)), point{99, 99}
		for i, c := range cells {
			turned[i] = symmetries(c)[symmetry]
			corner = point{min(corner.x, turned[i].x), min(corner.y, turned[i].y)}
		}
		for i := range turned {
			turned[i] = turned[i].plus(point{1 - corner.x, 1 - corner.y})
		}
		names = append(names, spell(turned))
	}
	return slices.Min(names)
}

func newNaiveBoard() *naiveBoard { return &naiveBoard{map[point]int{}, [2]map[string]bool{{}, {}}} }

func (b *naiveBoard) place(side int, cells []point) {
	for _, c := range cells {
		b.owner[c] = side
	}
	b.used[side][pieceOf(cells)] = true
}

func (b *naiveBoard) has(side int, c point) bool {
	owner, taken := b.owner[c]
	return taken && owner == side
}

func (b *naiveBoard) touches(side int, c point, directions []point) bool {
	return slices.ContainsFunc(directions, func(d point) bool { return b.has(side, c.plus(d)) })
}

func (b *naiveBoard) empty(c point) bool {
	return c.x >= 1 && c.x <= 14 && c.y >= 1 && c.y <= 14 && !b.has(0, c) && !b.has(1, c)
}

func (b *naiveBoard) free(side int, c point) bool { return b.empty(c) && !b.touches(side, c, edges) }

func cellsWhere(test func(point) bool) (cells []point) {
	for i := range 14 * 14 {
		if c := (point{1 + i%14, 1 + i/14}); test(c) {
			cells = append(cells, c)
		}
	}
	return cells
}

func (b *naiveBoard) corners(side int) []point {
	return cellsWhere(func(c point) bool { return b.free(side, c) && (c == starts[side] || b.touches(side, c, diagonals)) })
}

// moves grows every polyomino of up to five free cells from every corner.
func (b *naiveBoard) moves(side int) map[string][]point {
	found := map[string][]point{}
	var grow func(cells []point)
	grow = func(cells []point) {
		name := spell(cells)
		if found[name] != nil {
			return
		}
		if found[name] = cells; len(cells) == 5 {
			return
		}
		for _, c := range cells {
			for _, d := range edges {
				if next := c.plus(d); b.free(side, next) && !slices.Contains(cells, next) {
					grow(append(slices.Clone(cells), next))
				}
			}
		}
	}
	for _, corner := range b.corners(side) {
		grow([]point{corner})
	}
	maps.DeleteFunc(found, func(_ string, cells []point) bool { return b.used[side][pieceOf(cells)] })
	return found
}

func (b *naiveBoard) planes(side int) (planes [8][]point) {
	corners := b.corners(side)
	for i, offset := range []point{{0, 0}, {1, 0}, {1, 1}, {2, 0}, {2, 1}, {3, 0}} {
		planes[i] = cellsWhere(func(c point) bool {
			return b.free(side, c) && slices.ContainsFunc(symmetries(offset), func(d point) bool {
				return slices.Contains(corners, c.plus(d)) && !b.inRectangle(1-side, c, c.plus(d))
			})
		})
	}
	planes[6] = cellsWhere(func(c point) bool { return b.empty(c) && b.touches(side, c, edges) })
	planes[7] = cellsWhere(func(c point) bool { return b.has(side, c) })
	return planes
}

func (b *naiveBoard) inRectangle(side int, p, q point) bool {
	for x := min(p.x, q.x); x <= max(p.x, q.x); x++ {
		for y := min(p.y, q.y); y <= max(p.y, q.y); y++ {
			if b.has(side, point{x, y}) {
				return true
			}
		}
	}
	return false
}
