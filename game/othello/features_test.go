package othello_test

import (
	"maps"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/evallab/evallab/eval"
	"github.com/evallab/evallab/game"
)

func onePlane(t *testing.T, name, plane string) eval.FeatureSet {
	return newFeatures(t, eval.FeatureSpec{Name: name, Planes: []string{plane}})
}

func featuresOf(t *testing.T, set eval.FeatureSet, n naive) []eval.Feature {
	return set.AppendFeatures(nil, mustParse(t, n.String()).Start)
}

func naiveBoards(games int) (boards []naive) {
	for number := range games {
		n := naiveStart()
		for _, m := range randomGame(number).Moves {
			n = n.after(m)
			boards = append(boards, n)
		}
	}
	return boards
}

// The sizes follow from Burnside's lemma, and the instances are those that Seal
// Software lists. Two boards must share a feature exactly when they show a shape's
// squares alike, or as mirror images.
func TestShapesAreThoseOfLogistello(t *testing.T) {
	boards := naiveBoards(10)
	for plane, want := range map[string]struct {
		squares         string
		instances, size int
	}{
		"line2": {"a2b2c2d2e2f2g2h2", 4, 3321}, "line3": {"c1c2c3c4c5c6c7c8", 4, 3321}, "line4": {"a5b5c5d5e5f5g5h5", 4, 3321},
		"diagonal4": {"e1f2g3h4", 4, 45}, "diagonal5": {"d1e2f3g4h5", 4, 135}, "diagonal6": {"c1d2e3f4g5h6", 4, 378},
		"diagonal7": {"b1c2d3e4f5g6h7", 4, 1134}, "diagonal8": {"a1b2c3d4e5f6g7h8", 2, 3321},
		"edge_2x": {"a8b8c8d8e8f8g8h8b7g7", 4, 29646}, "corner_3x3": {"f6g6h6f7g7h7f8g8h8", 4, 10206}, "corner_2x5": {"h8h7h6h5h4g8g7g6g5g4", 8, 59049},
	} {
		set := onePlane(t, "patterns", plane)
		if set.Size() != want.size {
			t.Errorf("%s has %d weights, want %d", plane, set.Size(), want.size)
		}
		// Each feature, and each content that some symmetry shows, gets its count on every board.
		byFeature, byContent := map[int32][]int{}, map[string][]int{}
		for i, n := range boards {
			for _, f := range featuresOf(t, set, n) {
				byFeature[f.Index] = append(byFeature[f.Index], slices.Repeat([]int{i}, int(f.Value))...)
			}
			for symmetry := range 8 {
				image, content := n.turned(symmetry), ""
				for s := want.squares; s != ""; s = s[2:] {
					content += map[byte]string{'-': "-", n.own: "own ", n.other: "other "}[image.at(int(s[0]-'a'), int(s[1]-'1'))]
				}
				byContent[content] = append(byContent[content], i)
			}
		}
		instances := 0
		for _, occurrences := range byFeature {
			instances += len(occurrences)
		}
		distinct := func(all [][]int) [][]int {
			for i := range all {
				all[i] = slices.Compact(all[i])
			}
			slices.SortFunc(all, slices.Compare)
			return slices.CompactFunc(all, slices.Equal)
		}
		if instances != want.instances*len(boards) ||
			!slices.EqualFunc(distinct(slices.Collect(maps.Values(byFeature))), distinct(slices.Collect(maps.Values(byContent))), slices.Equal) {
			t.Errorf("the features of %s do not occur where its contents do", plane)
		}
	}
}

func TestFeaturesIgnoreSymmetryAndColour(t *testing.T) {
	for _, spec := range reversi.FeatureSpecs() {
		set := newFeatures(t, spec)
		for i, n := range naiveBoards(5) {
			recoloured := strings.NewReplacer("X", "O", "O", "X").Replace(n.turned(i % 8).String())
			if got, want := set.AppendFeatures(nil, mustParse(t, recoloured).Start), featuresOf(t, set, n); !slices.Equal(got, want) {
				t.Fatalf("%s: %s differs from %s", spec.Name, recoloured, n)
			}
		}
	}
}

func TestCountsAgreeWithANaiveBoard(t *testing.T) {
	counts := newFeatures(t, eval.FeatureSpec{Name: "patterns", Planes: []string{"mobility", "potential_mobility", "parity"}})
	classic := newFeatures(t, eval.FeatureSpec{Name: "classic", Planes: []string{"mobility", "corners", "openness"}})
	for _, n := range naiveBoards(10) {
		own, other := len(n.placements()), len(n.after(game.Pass).placements())
		ownOpenness, otherPotential := n.touching(n.own)
		otherOpenness, ownPotential := n.touching(n.other)
		var want []eval.Feature
		for i, value := range []int{own, other, ownPotential, otherPotential, strings.Count(n.String(), "-") % 2} {
			want = append(want, eval.Feature{Index: int32(64*i + value), Value: 1})
		}
		if got := featuresOf(t, counts, n); !slices.Equal(got, want) {
			t.Fatalf("%s has %v, want %v", n, got, want)
		}
		corners := string([]byte{n.at(0, 0), n.at(7, 0), n.at(0, 7), n.at(7, 7)})
		cornerLead := strings.Count(corners, string(n.own)) - strings.Count(corners, string(n.other))
		if got, want := eval.Dot([]float64{1, 100, 10_000}, featuresOf(t, classic, n)), own-other+100*cornerLead+10_000*(ownOpenness-otherOpenness); got != float64(want) {
			t.Fatalf("%s weighs %v, want %v", n, got, want)
		}
	}
}

func (n naive) emptyAround(x, y, step int) (empties, corners int) {
	for i := 0; i < len(directions); i += step {
		if x, y := x+directions[i][0], y+directions[i][1]; n.at(x, y) == '-' {
			if empties++; x%7 == 0 && y%7 == 0 {
				corners++
			}
		}
	}
	return empties, corners
}

// extendedCounts returns the indices within each plane, as docs/features.md gives them.
func (n naive) extendedCounts() map[string][]int {
	const mover, opponent, both = 1, 2, 3
	var open [64]int
	for side, moves := range [][]game.Move{n.placements(), n.after(game.Pass).placements()} {
		for _, m := range moves {
			open[m] |= 1 << side
		}
	}
	// count takes the empty squares that are open to any of some sets of sides.
	count := func(most int, test func(x, y int) bool, sides ...int) (sum int) {
		for square, to := range open {
			if x, y := square%8, square/8; n.at(x, y) == '-' && slices.Contains(sides, to) && test(x, y) {
				sum++
			}
		}
		return min(most, sum)
	}
	pair := func(most int, test func(x, y int) bool) int {
		return (most+1)*count(most, test, mover, both) + count(most, test, opponent, both)
	}
	all := func(int, int) bool { return true }
	hole := func(x, y int) bool { empties, _ := n.emptyAround(x, y, 1); return empties == 0 }
	counts := map[string][]int{
		"mobility":      {count(64, all, mover, both), 64 + count(64, all, opponent, both)},
		"corner_moves":  {pair(4, func(x, y int) bool { return x%7 == 0 && y%7 == 0 })},
		"private_moves": {16*count(15, all, mover) + count(15, all, opponent)},
		"quiet_moves": {pair(15, func(x, y int) bool {
			beside, _ := n.emptyAround(x, y, 2)
			_, corners := n.emptyAround(x, y, 1)
			return beside <= 1 && corners == 0
		})},
		"holes":   {64*count(3, hole, both) + 16*count(3, hole, mover) + 4*count(3, hole, opponent) + count(3, hole, 0)},
		"empties": {strings.Count(n.String(), "-")},
	}
	for quadrant := range 4 {
		inside := func(x, y int) bool { return x/4+y/4*2 == quadrant }
		counts["quadrants"] = append(counts["quadrants"], 16*count(16, inside, 0, mover, opponent, both)+pair(3, inside))
	}
	return counts
}

func TestExtendedCountsAgreeWithANaiveBoard(t *testing.T) {
	for _, n := range naiveBoards(10) {
		for plane, want := range n.extendedCounts() {
			var got []int
			for _, f := range featuresOf(t, onePlane(t, "extended_patterns", plane), n) {
				got = append(got, slices.Repeat([]int{int(f.Index)}, int(f.Value))...)
			}
			if slices.Sort(want); !slices.Equal(got, want) {
				t.Fatalf("%s has the %s %v, want %v", n, plane, got, want)
			}
		}
	}
}

// five returns Ohfude's parameters for one colour, by his formulas.
func (n naive) five(mark byte) (bp, ct, st, kn float64) {
	for square := range 64 {
		x, y := square%8, square/8
		if n.at(x, y) != mark {
			continue
		}
		bp += map[[2]int]float64{{0, 0}: 6, {0, 1}: -2, {1, 0}: -2, {1, 1}: -2}[[2]int{min(x, 7-x), min(y, 7-y)}]
		ct, kn = ct+math.Pow(float64(x)-3.5, 2)+math.Pow(float64(y)-3.5, 2), kn+1
		for _, d := range directions[:4] {
			length := 0
			for n.at(x-d[0], y-d[1]) != mark && n.at(x+length*d[0], y+length*d[1]) == mark {
				length++
			}
			if length >= 3 {
				st += float64(length * length)
			}
		}
	}
	return bp, ct, st, kn
}

func TestTheFiveParametersAgreeWithANaiveBoard(t *testing.T) {
	for _, n := range naiveBoards(30) {
		bp, ct, st, kn := n.five(n.own)
		otherBP, otherCT, otherST, otherKN := n.five(n.other)
		cn := float64(len(n.placements()) - len(n.after(game.Pass).placements()))
		for plane, want := range map[string]float64{"bp": bp - otherBP, "ct": ct - otherCT, "st": st - otherST, "kn": kn - otherKN, "cn": cn} {
			if got := eval.Dot([]float64{1}, featuresOf(t, onePlane(t, "five_parameters", plane), n)); got != want {
				t.Fatalf("%s has %s = %v, want %v", n, plane, got, want)
			}
		}
	}
}

func TestOnlyImagesOfABoardShareItsSymmetricHash(t *testing.T) {
	leastImages := map[uint64]string{}
	for _, n := range naiveBoards(20) {
		var images []string
		for symmetry := range 8 {
			images = append(images, n.turned(symmetry).String())
		}
		hash := mustParse(t, images[0]).Start.(game.Symmetric).SymmetricHash()
		for _, image := range images {
			if mustParse(t, image).Start.(game.Symmetric).SymmetricHash() != hash {
				t.Fatalf("%s and %s differ", images[0], image)
			}
		}
		if other, seen := leastImages[hash]; seen && other != slices.Min(images) {
			t.Fatalf("%s and %s are taken for images", other, n)
		}
		leastImages[hash] = slices.Min(images)
	}
}

func TestStagesGoByDiscs(t *testing.T) {
	set, p := newFeatures(t, eval.FeatureSpec{Name: "classic", Planes: []string{"corners"}, Stages: []int{9, 10}}), mustParse(t, withPass).End()
	if p.Ply() != 10 || set.Stage(p) != 1 {
		t.Errorf("nine discs and a pass are in stage %d", set.Stage(p))
	}
}

func TestTheEmbeddedModelIsSmallAndNearTheExactValues(t *testing.T) {
	m, err := reversi.DefaultModel()
	if err != nil {
		t.Fatal(err)
	}
	if file, err := m.Encode(); err != nil || len(file) > 4_000_000 {
		t.Errorf("it takes %d bytes (%v)", len(file), err)
	}
	evaluator, solver := m.Evaluator(), reversi.NewSolver()
	var missed, guessed float64
	for number := range 40 {
		p := randomGame(number).Positions()[50]
		exact, _ := solver.Value(t.Context(), p)
		missed, guessed = missed+math.Abs(evaluator.Evaluate(p)-float64(exact)), guessed+math.Abs(float64(exact))
	}
	if missed > guessed/2 {
		t.Errorf("it misses by %v discs, and always saying 0 by %v", missed, guessed)
	}
}
