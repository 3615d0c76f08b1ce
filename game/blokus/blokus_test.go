package blokus_test

import (
	"maps"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/evallab/evallab/eval"
	"github.com/evallab/evallab/game"
	"github.com/evallab/evallab/game/blokus"
	"github.com/evallab/evallab/internal/compute/kernel"
	"github.com/evallab/evallab/selfplay"
)

var duo blokus.Game

func onEveryKernel(t *testing.T, test func(t *testing.T)) {
	t.Helper()
	for _, k := range kernel.Supported() {
		t.Run(k.String(), func(t *testing.T) {
			defer kernel.Use(k)()
			test(t)
		})
	}
}

func mustParse(t *testing.T, line string) game.Record {
	t.Helper()
	record, err := duo.ParseLine(line)
	if err != nil {
		t.Fatal(err)
	}
	return record
}

func randomGame(seed uint64) game.Record {
	return selfplay.Opening(duo, 99, rand.New(rand.NewPCG(seed, 0)))
}

func influence(t *testing.T) eval.FeatureSet {
	t.Helper()
	set, err := eval.NewFeatureSet(duo, duo.FeatureSpecs()[0])
	if err != nil {
		t.Fatal(err)
	}
	return set
}

func TestPerft(t *testing.T) {
	for depth, want := range []uint64{1, 414, 171396, 89204762} {
		if got := game.Perft(duo.Start(), depth); got != want {
			t.Errorf("perft %d = %d, want %d", depth, got, want)
		}
	}
}

// besideNaiveBoard plays games by the naive rules, and visits both boards at each ply.
func besideNaiveBoard(t *testing.T, games uint64, visit func(p game.Position, naive *naiveBoard, legal []string)) {
	t.Helper()
	for seed := range games {
		p, naive, random := duo.Start(), newNaiveBoard(), rand.New(rand.NewPCG(seed, 1))
		for side := 0; ; side = 1 - side {
			moves := naive.moves(side)
			legal := slices.Sorted(maps.Keys(moves))
			if len(legal) == 0 && len(naive.moves(1-side)) > 0 {
				legal = []string{"pass"}
			}
			if visit(p, naive, legal); len(legal) == 0 {
				break
			}
			name := legal[random.IntN(len(legal))]
			m, err := p.ParseMove(name)
			if err != nil {
				t.Fatal(err)
			}
			if p.Play(m); name != "pass" {
				naive.place(side, moves[name])
			}
		}
	}
}

func TestMovesAndOutcomesFollowTheNaiveRules(t *testing.T) {
	besideNaiveBoard(t, 4, func(p game.Position, naive *naiveBoard, legal []string) {
		var names []string
		for _, m := range p.AppendMoves(nil) {
			names = append(names, p.FormatMove(m))
		}
		if slices.Sort(names); !slices.Equal(names, legal) {
			t.Fatalf("ply %d has %d moves, and %d by the naive rules", p.Ply(), len(names), len(legal))
		}
		mover := int(p.Mover())
		lead := len(naive.planes(mover)[7]) - len(naive.planes(1 - mover)[7])
		if outcome, over := p.Outcome(); over != (len(legal) == 0) || over && outcome != game.ByStones(lead) {
			t.Fatalf("ply %d: outcome %+v, over %v, with a lead of %d", p.Ply(), outcome, over, lead)
		}
	})
}

func TestLegalAcceptsNothingButTheListedMoves(t *testing.T) {
	for _, p := range randomGame(1).Positions() {
		var legal []game.Move
		for m := range game.Move(1 << 16) {
			if p.Legal(m) {
				legal = append(legal, m)
			}
		}
		listed := slices.DeleteFunc(p.AppendMoves(nil), func(m game.Move) bool { return m == game.Pass })
		if slices.Sort(listed); !slices.Equal(legal, listed) {
			t.Fatalf("ply %d: %d values are legal and %d listed", p.Ply(), len(legal), len(listed))
		}
	}
}

// The value of a position under random weights, added up from the naive planes
// and the weights as drawn on the board, checks the features and the maps at once.
func TestFeaturesFollowTheNaivePlanes(t *testing.T) {
	set, random := influence(t), rand.New(rand.NewPCG(5, 6))
	if want := 2 * (848 + 1); set.Size() != want {
		t.Fatalf("%d features, want %d", set.Size(), want)
	}
	weights := make([]float64, set.Size())
	for i := range weights {
		weights[i] = random.NormFloat64()
	}
	drawn := set.(eval.Mapper).WeightMaps(weights)
	besideNaiveBoard(t, 2, func(p game.Position, naive *naiveBoard, _ []string) {
		stage := 0
		if p.Ply() >= 10 {
			stage = 1
		}
		want := 30 * weights[849*stage+848]
		for side := range 2 {
			for plane, cells := range naive.planes(side) {
				for _, c := range cells {
					if side == 1 {
						c = point{15 - c.x, 15 - c.y}
					}
					// Reading the mirror cell's weight checks the folding.
					mirrored, m := point{15 - c.y, 15 - c.x}, drawn[8*stage+plane]
					weight := m.Shared + m.Cells[14-mirrored.y][mirrored.x-1]
					if side != int(p.Mover()) {
						weight = -weight
					}
					want += weight
				}
			}
		}
		if got := eval.Dot(weights, set.AppendFeatures(nil, p)); math.Abs(got-want) > 1e-9 {
			t.Fatalf("ply %d: the features give %v and the naive planes %v", p.Ply(), got, want)
		}
	})
}

// exactRollouts returns the mover's expected stone difference under uniform play,
// and its expected square. They mean nothing if the budget of nodes falls below 0.
func exactRollouts(p game.Position, budget *int) (mean, square float64) {
	*budget--
	if outcome, over := p.Outcome(); over || *budget < 0 {
		return float64(outcome.StoneDiff), float64(outcome.StoneDiff * outcome.StoneDiff)
	}
	moves := p.AppendMoves(nil)
	for _, m := range moves {
		p.Play(m)
		childMean, childSquare := exactRollouts(p, budget)
		p.Undo()
		mean, square = mean-childMean/float64(len(moves)), square+childSquare/float64(len(moves))
	}
	return mean, square
}

// Late in a game many moves cover two corners, so a kernel that drew those twice
// as often would miss the exact value.
func TestRolloutsAreUniform(t *testing.T) {
	const rollouts = 40_000
	for seed := range uint64(8) {
		var p game.Position
		var mean, square float64
		for _, earlier := range slices.Backward(randomGame(seed).Positions()) {
			budget := 50_000
			earlierMean, earlierSquare := exactRollouts(earlier, &budget)
			if budget < 0 {
				break
			}
			p, mean, square = earlier, earlierMean, earlierSquare
		}
		margin := 4.5*math.Sqrt(max(0, square-mean*mean)/rollouts) + 1e-9
		onEveryKernel(t, func(t *testing.T) {
			if got := p.(game.Roller).Rollouts(seed, 0, rollouts).StoneDiff(); math.Abs(got-mean) > margin {
				t.Errorf("game %d: the mean stone difference is %v, want %v within %v", seed, got, mean, margin)
			}
		})
	}
}

func TestRolloutsFromTheStart(t *testing.T) {
	const rollouts = 50_000
	onEveryKernel(t, func(t *testing.T) {
		tally := duo.Start().(game.Roller).Rollouts(1, 0, rollouts)
		wins, draws := float64(tally.Wins)/rollouts, float64(tally.Draws)/rollouts
		if math.Abs(wins-0.541) > 0.009 || math.Abs(draws-0.045) > 0.004 {
			t.Errorf("the first player wins %v and draws %v, want 0.541 and 0.045", wins, draws)
		}
		// Stored units rest on these very games: if they change, raise every unit's version.
		if want := (game.Tally{Wins: 27081, Draws: 2262, Losses: 20657, StoneDiffSum: 84380}); tally != want {
			t.Errorf("seed 1 gives %+v, and gave %+v", tally, want)
		}
	})
}

func TestRolloutsDoNotAllocate(t *testing.T) {
	roller := duo.Start().(game.Roller)
	onEveryKernel(t, func(t *testing.T) {
		if allocations := testing.AllocsPerRun(20, func() { roller.Rollouts(1, 0, 100) }); allocations > 0 {
			t.Errorf("%v allocations for 100 rollouts", allocations)
		}
	})
}

func TestTranspositionsShareAHash(t *testing.T) {
	a, b := mustParse(t, "e10 j5 f11,f12 k6,l6 d7,d8,d9").End(), mustParse(t, "e10 j5 d7,d8,d9 k6,l6 f11,f12").End()
	if a.Hash() != b.Hash() {
		t.Error("the same position has two hashes")
	}
}
