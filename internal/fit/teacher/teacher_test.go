package teacher_test

import (
	"encoding/json"
	"math"
	"reflect"
	"slices"
	"testing"

	"github.com/evallab/evallab/eval"
	"github.com/evallab/evallab/game"
	"github.com/evallab/evallab/game/shogi"
	"github.com/evallab/evallab/internal/arena"
	"github.com/evallab/evallab/internal/compute/stream"
	"github.com/evallab/evallab/internal/fit/teacher"
	"github.com/evallab/evallab/internal/search"
	"github.com/evallab/evallab/internal/testutil/tictactoe"
)

func examplesOf(t *testing.T, rules game.Game, g teacher.Game, b teacher.Blend) (plies []int, labels []float64) {
	t.Helper()
	if err := g.Examples(rules, b, teacher.OwnSlope, func(e teacher.Example) { plies, labels = append(plies, e.Index), append(labels, e.Label) }); err != nil {
		t.Fatal(err)
	}
	return plies, labels
}

func TestLabelsByHand(t *testing.T) {
	// After an opening of two moves the first player wins. 659 centipawns are a win rate of 3/4.
	won := teacher.Game{Line: "startpos 0 3 1 4 2", Scores: teacher.Scores{0, 659, teacher.Mate}, Result: new(1.0)}
	blunder, cutOff := won, won
	blunder.Random, cutOff.Result = []int{1}, nil
	for name, c := range map[string]struct {
		teacher.Game
		teacher.Blend
		want []float64
	}{
		"the scores":       {won, teacher.Blend{}, []float64{0.5, 0.75, 1}},
		"the result":       {won, teacher.Blend{Lambda: 1}, []float64{1, 0, 1}},
		"TD(0.5)":          {won, teacher.Blend{Lambda: 0.5}, []float64{0.5625, 0.375, 1}},
		"half the result":  {won, teacher.Blend{Result: 0.5}, []float64{0.75, 0.375, 1}},
		"a random move":    {blunder, teacher.Blend{Lambda: 0.5, Result: 0.5}, []float64{0.375, 1}},
		"no result":        {cutOff, teacher.Blend{Lambda: 1, Result: 1}, []float64{1, 0, 1}},
		"scores in logits": {won, teacher.Blend{Lambda: 0.5, Scores: true}, []float64{(5 - 659.0/600) / 4, (659.0/600 - 5) / 2, 5}},
	} {
		if _, got := examplesOf(t, tictactoe.Game{}, c.Game, c.Blend); !slices.EqualFunc(got, c.want, func(a, b float64) bool { return math.Abs(a-b) < 1e-3 }) {
			t.Errorf("%s: got %v, want %v", name, got, c.want)
		}
	}
}

func TestOnlyQuietPositionsAreExamples(t *testing.T) {
	// Plies 2 and 3 capture, ply 4 checks and ply 5 answers it.
	g := teacher.Game{Line: "startpos moves 7g7f 3c3d 8h2b+ 3a2b B*3c 5a5b 2g2f", Scores: make(teacher.Scores, 6)}
	if plies, _ := examplesOf(t, shogi.Game{}, g, teacher.Blend{}); !slices.Equal(plies, []int{1, 4, 6}) {
		t.Errorf("got the plies %v", plies)
	}
}

func TestAFittedSlopeIsTheOneThatMadeTheResults(t *testing.T) {
	const slope = 1.0 / 1500
	var games []teacher.Game
	for random := stream.New(1, "results", 0); len(games) < 20_000; {
		score, result := int16(random.IntN(6000)-3000), 0.0
		if random.Float64() < (eval.Sigmoid{Slope: slope}).At(float64(score)) {
			result = 1
		}
		games = append(games, teacher.Game{Line: "startpos 4", Scores: teacher.Scores{score}, Result: &result})
	}
	fitted, err := teacher.Slope(tictactoe.Game{}, eval.Score, games)
	if own, _ := teacher.Slope(tictactoe.Game{}, eval.WinRate, games); err != nil || math.Abs(fitted/slope-1) > 0.05 || own != teacher.OwnSlope {
		t.Errorf("got 1/%.0f and 1/%.0f, %v", 1/fitted, 1/own, err)
	}
	if got := []int16{teacher.Rescale(1500, slope), teacher.Rescale(-teacher.Mate, slope)}; got[0] != 600 || got[1] != -teacher.Mate {
		t.Errorf("the scores become %v", got)
	}
}

// centre likes the middle cell, by a logit.
func centre(t *testing.T) *eval.Model {
	t.Helper()
	features, err := eval.NewFeatureSet(tictactoe.Game{}, tictactoe.Game{}.FeatureSpecs()[0])
	if err != nil {
		t.Fatal(err)
	}
	return &eval.Model{Features: features, Target: eval.WinRate, Weights: []float64{4: 1, 9: 0}, Sigmoids: []eval.Sigmoid{{Slope: 1}}}
}

func TestOpeningsFollowTheSoftmax(t *testing.T) {
	const draws = 20_000
	m, random, central := centre(t), stream.New(1, "openings", 0), 0.0
	opener := teacher.NewOpener(m, m.Evaluator())
	for range draws {
		if opener.Draw(tictactoe.Game{}, teacher.Openings{Plies: 1, Temperature: 300}, random).Moves[0] == 4 {
			central++
		}
	}
	if want := math.E * math.E / (math.E*math.E + 8); math.Abs(central/draws-want) > 0.015 {
		t.Errorf("the centre has a share of %.3f, not %.3f", central/draws, want)
	}
}

func TestAPerfectTeacherScoresEveryPositionByItsResult(t *testing.T) {
	m, decisive, adjudicated := centre(t), 0, 0
	player := teacher.Teacher{Game: tictactoe.Game{}, Model: m, Searcher: search.New(m.Evaluator(), search.Limits{}), Opener: teacher.NewOpener(m, m.Evaluator())}
	player.Openings = teacher.Openings{Plies: 3, Temperature: 1000}
	for i := range 40 {
		player.Resign = arena.ResignRule{Score: 5000, Moves: i % 2}
		g, err := player.Play(t.Context(), stream.New(1, "games", i))
		if err != nil {
			t.Fatal(err)
		}
		err = g.Examples(player.Game, teacher.Blend{}, teacher.OwnSlope, func(e teacher.Example) {
			if float64(e.Score) != (2*e.Result-1)*teacher.Mate {
				t.Errorf("%s: ply %d has the score %d and the result %v", g.Line, e.Index, e.Score, e.Result)
			}
		})
		var back teacher.Game
		if stored, _ := json.Marshal(g); err != nil || json.Unmarshal(stored, &back) != nil || !reflect.DeepEqual(back, g) {
			t.Fatalf("%+v comes back as %+v, %v", g, back, err)
		}
		if record, _ := player.Game.ParseLine(g.Line); *g.Result != 0.5 {
			if decisive++; len(record.End().AppendMoves(nil)) > 0 {
				adjudicated++
			}
		}
	}
	if adjudicated == 0 || adjudicated == decisive {
		t.Errorf("%d of %d decisive games were adjudicated", adjudicated, decisive)
	}
}

func TestNeighboursAreOneMoveFromTheGameAndHaveTheTeachersWinRate(t *testing.T) {
	m, random := centre(t), stream.New(1, "neighbours", 0)
	d := teacher.Distiller{Model: m, Evaluator: m.Evaluator(), Slope: teacher.OwnSlope}
	byPly, central := map[int]int{}, 0
	for range 1000 {
		err := d.Neighbours(tictactoe.Game{}, teacher.Game{Line: "startpos 4 0"}, random, func(p game.Position, label float64) {
			want := 0.5
			if byPly[p.Ply()]++; p.Ply() == 2 {
				want = 1 / (1 + 1/math.E)
			} else if !p.Legal(4) {
				want, central = 1/(1+math.E), central+1
			}
			if math.Abs(label-want) > 1e-9 {
				t.Fatalf("ply %d has the label %v, want %v", p.Ply(), label, want)
			}
		})
		if err != nil {
			t.Fatal(err)
		}
	}
	if want := 500 + 1500/9; byPly[1] != 2000 || byPly[2] != 2000 || max(central-want, want-central) > 80 {
		t.Errorf("got %v, of which %d have the centre", byPly, central)
	}
}
