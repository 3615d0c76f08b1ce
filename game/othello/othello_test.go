package othello_test

import (
	"flag"
	"fmt"
	"math"
	"slices"
	"strconv"
	"testing"

	"github.com/evallab/evallab/eval"
	"github.com/evallab/evallab/game"
	"github.com/evallab/evallab/game/othello"
	"github.com/evallab/evallab/internal/compute/kernel"
	"github.com/evallab/evallab/internal/compute/stream"
	"github.com/evallab/evallab/internal/testutil"
	"github.com/evallab/evallab/selfplay"
)

// TestMain fixes the seed of the property tests, unless -rapid.seed gives another.
func TestMain(m *testing.M) {
	if err := flag.Set("rapid.seed", "1"); err != nil {
		panic(err)
	}
	m.Run()
}

var reversi othello.Game

func randomGame(number int) game.Record {
	return selfplay.Opening(reversi, 1000, stream.New(1, "test game", number))
}

func mustParse(t testing.TB, line string) game.Record {
	t.Helper()
	record, err := reversi.ParseLine(line)
	if err != nil {
		t.Fatal(err)
	}
	return record
}

func newFeatures(t testing.TB, spec eval.FeatureSpec) eval.FeatureSet {
	t.Helper()
	set, err := eval.NewFeatureSet(reversi, spec)
	if err != nil {
		t.Fatal(err)
	}
	return set
}

func onEveryKernel(t *testing.T, test func(*testing.T)) {
	for _, k := range kernel.Supported() {
		t.Run(k.String(), func(t *testing.T) {
			defer kernel.Use(k)()
			test(t)
		})
	}
}

func TestPerft(t *testing.T) {
	for i, want := range []uint64{4, 12, 56, 244, 1396, 8200, 55092, 390216, 3005288, 24571284} {
		if got := game.Perft(reversi.Start(), i+1); got != want {
			t.Errorf("perft %d is %d, want %d", i+1, got, want)
		}
	}
}

func TestRulesAgreeWithANaiveBoard(t *testing.T) {
	for number := range 200 {
		p, naive := reversi.Start(), naiveStart()
		for _, m := range randomGame(number).Moves {
			if got, want := p.AppendMoves(nil), naive.moves(); !slices.Equal(got, want) {
				t.Fatalf("%s has the moves %v, want %v", naive, got, want)
			}
			p.Play(m)
			if naive = naive.after(m); mustParse(t, naive.String()).Start.Hash() != p.Hash() {
				t.Fatalf("a move does not lead to %s", naive)
			}
		}
		if outcome, over := p.Outcome(); !over || naive.moves() != nil || outcome != game.ByStones(naive.score()) {
			t.Fatalf("%s ends as %+v", naive, outcome)
		}
	}
}

func TestEmptySquaresGoToTheWinner(t *testing.T) {
	const wipeOut = "d3c3b3d2e1d6d7e3f4" // Black has all 13 discs
	if outcome, over := game.OutcomeFor(mustParse(t, wipeOut).End(), game.First); !over || outcome.StoneDiff != 64 {
		t.Errorf("got %+v", outcome)
	}
}

func TestEveryKernelPlaysTheSameRollouts(t *testing.T) {
	var positions []game.Position
	for number := range 5 {
		positions = append(append(positions, randomGame(number).Positions()...), randomGame(number).End())
	}
	for i, p := range append(positions, mustParse(t, "d3c3b3d2e1d6d7e3").End()) {
		var tallies []game.Tally
		for _, k := range kernel.Supported() {
			restore := kernel.Use(k)
			tallies = append(tallies, p.(game.Roller).Rollouts(uint64(i), i, 1+i%150))
			restore()
		}
		if len(slices.Compact(tallies)) != 1 {
			t.Fatalf("position %d gives %+v", i, tallies)
		}
	}
}

// If only the signature fails, rollouts have changed, and so must the versions of
// the units that hold them.
func TestRolloutsFromTheStart(t *testing.T) {
	onEveryKernel(t, func(t *testing.T) {
		const n = 100_000
		tally := reversi.Start().(game.Roller).Rollouts(1, 0, n)
		if math.Abs(float64(tally.Wins)/n-0.454) > 0.006 || math.Abs(float64(tally.Draws)/n-0.041) > 0.003 {
			t.Errorf("Black should win 45.4%% and draw 4.1%%, and has %+v", tally)
		}
		if signature := (game.Tally{Wins: 45470, Draws: 4176, Losses: 50354, StoneDiffSum: -81892}); tally != signature {
			t.Errorf("got %+v, want %+v", tally, signature)
		}
	})
}

func TestReferencePositions(t *testing.T) {
	const theirRollouts, ourRollouts = 200_000, 20_000
	rows := testutil.DataTable(t, "othello/positions.tsv")
	onEveryKernel(t, func(t *testing.T) {
		for i, row := range rows {
			p := mustParse(t, row["position"]).End()
			if moves, perft := fmt.Sprint(game.Perft(p, 1)), fmt.Sprint(game.Perft(p, 4)); moves != row["legal_moves"] || perft != row["perft_4"] {
				t.Errorf("%v: %s moves, and perft 4 is %s", row, moves, perft)
			}
			// Four standard errors, and the rounding of the file.
			want, _ := strconv.ParseFloat(row["win_rate"], 64)
			spread := 4*math.Sqrt(want*(1-want)*(1.0/theirRollouts+1.0/ourRollouts)) + 1e-4
			if got := p.(game.Roller).Rollouts(uint64(i), 0, ourRollouts).WinRate(); math.Abs(got-want) > spread {
				t.Errorf("%v: the win rate is %v", row, got)
			}
		}
	})
}
