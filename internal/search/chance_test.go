package search

import (
	"math"
	"testing"

	"github.com/evallab/evallab/eval"
	"github.com/evallab/evallab/game"
	"github.com/evallab/evallab/game/othello"
	"github.com/evallab/evallab/internal/compute/stream"
)

type evaluatorFunc func(p game.Position) float64

func (f evaluatorFunc) Evaluate(p game.Position) float64 { return f(p) }

func TestRootsAndNoiseKeepASearchEqualToMinimax(t *testing.T) {
	features, _ := eval.NewFeatureSet(othello.Game{}, eval.FeatureSpec{Name: "five_parameters", Planes: []string{"kn", "cn"}, Stages: []int{10, 11, 12, 30}})
	model := eval.Model{Features: features, Weights: []float64{1, 2, -1, 0, 3, 1, 0, -5, 2, 2}, StageAtRoot: true}
	for _, noise := range []float64{0, 0.5} {
		s, random := New(model.Evaluator(), Limits{Depth: 4}), stream.New(1, "test", 0)
		for _, p := range randomPositions(othello.Game{}, 1)[:40] {
			got, _ := s.iterate(t.Context(), p, s.prepareRoot(p, Chance{Noise: noise, RandomTies: true}, random), MaxDepth)
			weights := model.Weights[2*features.Stage(p):]
			want := minimax(evaluatorFunc(func(leaf game.Position) (sum float64) {
				for _, f := range features.AppendFeatures(nil, leaf) {
					sum += weights[f.Index%2] * float64(f.Value)
				}
				return sum * s.noiseFactor()
			}), p, 4)
			if got.Value != want {
				t.Fatalf("noise %v, ply %d: the value is %v, want %v", noise, p.Ply(), got.Value, want)
			}
		}
	}
}

func TestNoiseIsUniformAndTiesFallAtRandom(t *testing.T) {
	s, random, start := New(evaluatorFunc(func(game.Position) float64 { return 100 }), Limits{Depth: 1}), stream.New(1, "test", 0), othello.Game{}.Start()
	var quarters [4]int
	chosen := map[Chance]map[game.Move]bool{{}: {}, {RandomTies: true}: {}, {Noise: 0.1}: {}}
	for range 2000 {
		for chance, moves := range chosen {
			s.Chance = chance
			m, _ := s.Choose(t.Context(), start, stream.New(random.Uint64(), "test", 0))
			moves[m] = true
		}
		s.prepareRoot(start, Chance{Noise: 0.1}, random)
		value, _ := s.leaf()
		quarters[int(math.Floor((value-95)/2.5))]++
	}
	for chance, moves := range chosen {
		if want := map[bool]int{true: 1, false: 4}[chance == Chance{}]; len(moves) != want {
			t.Errorf("%+v plays %d moves, want %d", chance, len(moves), want)
		}
	}
	if min(quarters[0], quarters[1], quarters[2], quarters[3]) < 430 {
		t.Errorf("the quarters from 95 to 105 hold %v", quarters)
	}
}
