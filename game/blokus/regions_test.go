package blokus_test

import (
	"maps"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/evallab/evallab/eval"
	"github.com/evallab/evallab/eval/policy"
	"github.com/evallab/evallab/game"
	"github.com/evallab/evallab/internal/compute/stream"
	"github.com/evallab/evallab/internal/nn"
)

func regions(t *testing.T, planes ...string) eval.FeatureSet {
	t.Helper()
	set, err := eval.NewFeatureSet(duo, eval.FeatureSpec{Name: "regions", Planes: planes})
	if err != nil {
		t.Fatal(err)
	}
	return set
}

func sumOf(features []eval.Feature, from, to int) (sum float32) {
	for _, f := range features {
		if int(f.Index) >= from && int(f.Index) < to {
			sum += f.Value
		}
	}
	return sum
}

// levels follows the definition in docs/features.md, cell by cell.
func (b *naiveBoard) levels(side int, moves map[string][]point) map[point]int {
	levels := map[point]int{}
	raise := func(cells []point, level int) []point {
		for _, c := range cells {
			levels[c] = max(levels[c], level)
		}
		return cells
	}
	step := func(from []point, directions []point) []point {
		set := map[point]bool{}
		for _, c := range from {
			for _, d := range directions {
				set[c.plus(d)] = true
			}
		}
		return cellsWhere(func(c point) bool { return set[c] && b.free(side, c) })
	}
	reach, stay := raise(slices.Concat(slices.Collect(maps.Values(moves))...), 3), []point{{}}
	raise(slices.DeleteFunc(b.corners(side), func(c point) bool { return levels[c] == 0 }), 4)
	raise(step(step(step(reach, diagonals), append(stay, edges...)), append(stay, edges...)), 2)
	for far, before := step(reach, stay), -1; len(far) != before; {
		before, far = len(far), raise(step(far, slices.Concat(stay, edges, diagonals)), 1)
	}
	return levels
}

// pieceCounts counts the pieces that fit, and those that do so outside the other side's reach.
func pieceCounts(moves map[string][]point, otherLevels map[point]int) (fitting, safe int) {
	states := map[string]bool{}
	for _, cells := range moves {
		piece := pieceOf(cells)
		states[piece] = states[piece] || !slices.ContainsFunc(cells, func(c point) bool { return otherLevels[c] >= 3 })
	}
	for _, isSafe := range states {
		if isSafe {
			safe++
		}
	}
	return len(states), safe
}

func TestRegionsFollowTheNaiveBoard(t *testing.T) {
	cells, areas, fits, anchors := regions(t, "cells"), regions(t, "areas"), regions(t, "fits"), regions(t, "anchors")
	besideNaiveBoard(t, 2, func(p game.Position, naive *naiveBoard, _ []string) {
		if p.Ply() < 2 {
			return // where the start stands for every move
		}
		var moves [2]map[string][]point
		var levels [2]map[point]int
		for side := range 2 {
			moves[side] = naive.moves(side ^ int(p.Mover()))
			levels[side] = naive.levels(side^int(p.Mover()), moves[side])
		}
		var want [25]float32
		var live [2]float32
		for _, c := range cellsWhere(func(point) bool { return true }) {
			want[5*levels[0][c]+levels[1][c]]++
			live[0], live[1] = live[0]+float32(levels[0][c]/4), live[1]+float32(levels[1][c]/4)
		}
		byCell, byArea, byPiece, byAnchor := cells.AppendFeatures(nil, p), areas.AppendFeatures(nil, p), fits.AppendFeatures(nil, p), anchors.AppendFeatures(nil, p)
		for i, want := range want[1:] {
			if sumOf(byCell, 196*i, 196*(i+1)) != want || 8*sumOf(byArea, i, i+1) != want {
				t.Fatalf("ply %d: hold %d has %v cells and an area of %v, want %v\n%v", p.Ply(), i+1, sumOf(byCell, 196*i, 196*(i+1)), 8*sumOf(byArea, i, i+1), want, p)
			}
		}
		for side := range 2 {
			fitting, safe := pieceCounts(moves[side], levels[1-side])
			inHand, half := 21-len(naive.used[side^int(p.Mover())]), anchors.Size()/2
			if sumOf(byPiece, 42*side, 42*side+21) != float32(inHand-fitting) || sumOf(byPiece, 42*side+21, 42*side+42) != float32(fitting-safe) ||
				sumOf(byAnchor, side*half, (side+1)*half) != live[side] {
				t.Fatalf("ply %d: side %d has %d pieces, %d that fit, %d safely, and %v anchors\n%v\n%v", p.Ply(), side, inHand, fitting, safe, live[side], byPiece, byAnchor)
			}
		}
	})
}

func TestRegionsAreTheSameOnEveryKernel(t *testing.T) {
	set, first := regions(t, duo.FeatureSpecs()[1].Planes...), map[uint64][]eval.Feature{}
	onEveryKernel(t, func(t *testing.T) {
		for seed := range uint64(20) {
			for _, p := range randomGame(seed).Positions() {
				got := set.AppendFeatures(nil, p)
				if want, seen := first[p.Hash()]; seen && !slices.Equal(got, want) {
					t.Fatalf("ply %d differs", p.Ply())
				}
				first[p.Hash()] = got
			}
		}
	})
}

func readCells(move string) (cells []point) {
	for name := range strings.SplitSeq(move, ",") {
		cells = append(cells, cellsWhere(func(c point) bool { return spell([]point{c}) == name })...)
	}
	return cells
}

func TestMirrorImagesHaveTheSameCells(t *testing.T) {
	set, alike := regions(t, "cells"), 0
	record := randomGame(1)
	image := duo.Start()
	for i, p := range record.Positions()[:16] {
		balance := 0
		for c := range strings.FieldsFuncSeq(duo.FormatLine(game.Record{Moves: record.Moves[:i]}), func(r rune) bool { return r == ' ' || r == ',' }) {
			for _, c := range readCells(c) {
				balance += max(-1, min(1, c.x+c.y-15))
			}
		}
		sorted := func(p game.Position) []eval.Feature {
			return slices.SortedFunc(slices.Values(set.AppendFeatures(nil, p)), func(a, b eval.Feature) int { return int(a.Index - b.Index) })
		}
		if balance != 0 {
			if alike++; !slices.Equal(sorted(p), sorted(image)) {
				t.Errorf("ply %d differs from its image", i)
			}
		}
		cells := readCells(p.FormatMove(record.Moves[i]))
		for k, c := range cells {
			cells[k] = point{15 - c.y, 15 - c.x}
		}
		m, err := image.ParseMove(spell(cells))
		if err != nil {
			t.Fatal(err)
		}
		image.Play(m)
	}
	if alike < 10 {
		t.Errorf("only %d positions were compared", alike)
	}
}

// With a random score for each cell and role, a logit must add up just the cells that the rules name.
func TestAMovesLogitAddsUpItsCells(t *testing.T) {
	describer := regions(t).(policy.Describer)
	outputCount, patternCount := describer.PolicySize()
	outputs, patterns, random := make([]float32, policy.Roles*outputCount), make([]float32, policy.Roles*patternCount), stream.New(1, "scores", 0)
	for i := range policy.Roles * 196 {
		outputs[i] = float32(random.NormFloat64())
	}
	var d nn.PolicyHead
	besideNaiveBoard(t, 1, func(p game.Position, naive *naiveBoard, _ []string) {
		moves := p.AppendMoves(nil)
		if len(moves) < 2 {
			return
		}
		d.Read(describer, p, moves)
		logits, scores := nn.AppendLogits(nil, &d, outputs, patterns), map[point][]float32{}
		for _, place := range d.Places {
			scores[point{int(place.ID % 16), int(place.ID / 16)}] = outputs[policy.Roles*place.Output:]
		}
		for i := 0; i < len(moves); i += 1 + len(moves)/8 {
			piece, want := newNaiveBoard(), float32(0)
			piece.place(0, readCells(p.FormatMove(moves[i])))
			for _, c := range cellsWhere(func(c point) bool { return naive.free(int(p.Mover()), c) }) {
				if role := slices.Index([]bool{piece.has(0, c), piece.touches(0, c, edges), piece.touches(0, c, diagonals)}, true); role >= 0 {
					want += scores[c][role]
				}
			}
			if math.Abs(float64(logits[i]-want)) > 1e-4 {
				t.Fatalf("ply %d: %s has the logit %v, want %v", p.Ply(), p.FormatMove(moves[i]), logits[i], want)
			}
		}
	})
}
