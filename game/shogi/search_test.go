package shogi_test

import (
	"slices"
	"testing"

	"github.com/evallab/evallab/eval"
	"github.com/evallab/evallab/game"
	"github.com/evallab/evallab/internal/compute/stream"
	"github.com/evallab/evallab/internal/fit/nnuefit"
	"github.com/evallab/evallab/internal/search/tactical"
)

func kingPiece(t testing.TB) eval.FeatureSet {
	t.Helper()
	features, err := eval.NewFeatureSet(rules, eval.FeatureSpec{Name: "king_piece", Planes: []string{"pieces"}})
	if err != nil {
		t.Fatal(err)
	}
	return features
}

// eachSearchPosition follows random games in the search's own position, and visits the positions that are not over.
func eachSearchPosition(t *testing.T, m *eval.Model, games int, visit func(line tactical.Position, p game.Position)) {
	t.Helper()
	line := tactical.Positions(m)()
	for i := range games {
		random, p := stream.New(1, "search positions", i), at(t, []string{game.StartLine, game.StartLine, oneKing, pinnedDefender}[i%4])
		for ply, moves := 0, p.AppendMoves(nil); len(moves) > 0 && ply < 300; ply, moves = ply+1, p.AppendMoves(moves[:0]) {
			if ply%100 == 0 {
				line.Reset(p)
			}
			visit(line, p)
			next := line.Import(moves[random.IntN(len(moves))])
			hash, checks := line.HashAfter(next), line.Checks(next)
			p.Play(line.Export(next))
			if n := line.Play(next, checks); n.Hash != p.Hash() || n.InCheck != p.(game.Tactical).InCheck() || hash != n.Hash && n.Verdict != tactical.Lost {
				t.Fatalf("%s: got %+v after a hash of %d", sfenOf(p), n, hash)
			}
		}
	}
}

func TestUpdatedAccumulatorsEqualFreshOnes(t *testing.T) {
	m := nnuefit.New(rules, kingPiece(t), 1)
	m.NNUE.Scale = 1
	fresh, random, values := m.Evaluator(), stream.New(1, "skips", 0), map[float64]bool{}
	eachSearchPosition(t, m, 8, func(line tactical.Position, p game.Position) {
		compare := func() {
			if got, want := line.Evaluate(), fresh.Evaluate(p); float64(got) != want {
				t.Fatalf("%s: got %d, want %v", sfenOf(p), got, want)
			}
			values[fresh.Evaluate(p)] = true
		}
		if random.IntN(2) == 0 { // so that some updates span several moves
			compare()
		}
		if tactics := p.(game.Tactical); random.IntN(5) == 0 && !tactics.InCheck() {
			line.SkipTurn()
			tactics.SkipTurn()
			compare()
			line.Undo()
			p.Undo()
		}
	})
	if len(values) < 300 {
		t.Errorf("only %d values were compared", len(values))
	}
}

func TestTheSearchListsEveryMoveButUselessRefusalsToPromote(t *testing.T) {
	leftOut := 0
	eachSearchPosition(t, nnuefit.New(rules, kingPiece(t), 1), 12, func(line tactical.Position, p game.Position) {
		tactics, gains := p.(game.Tactical), line.AppendGains(nil)
		var listed, checks []game.Move
		for i, c := range line.AppendQuiets(gains, false) {
			m := line.Export(c.Move)
			if listed = append(listed, m); c.Move != line.Find(c.Move.Code()) || c.Move.Quiet() != (i >= len(gains)) || c.Move.Arrival() >= tactical.Arrivals {
				t.Fatalf("%s: %s is listed as %#x", sfenOf(p), p.FormatMove(m), c.Move)
			} else if c.Move.Quiet() && c.Rank == 1 {
				checks = append(checks, m)
			}
			for _, threshold := range []int{tactics.Exchange(m), tactics.Exchange(m) + 1, 0, -700} {
				if line.ExchangeReaches(c.Move, threshold) != (tactics.Exchange(m) >= threshold) {
					t.Fatalf("%s: %s wins %d, against a threshold of %d", sfenOf(p), p.FormatMove(m), tactics.Exchange(m), threshold)
				}
			}
		}
		if only := line.AppendQuiets(nil, true); len(only) != len(checks) || slices.ContainsFunc(checks, func(m game.Move) bool { return !tactics.Checks(m) }) {
			t.Fatalf("%s: %d checks are listed alone, and %v among all", sfenOf(p), len(only), names(p, checks))
		}
		words := names(p, listed)
		for _, word := range names(p, p.AppendMoves(nil)) {
			if !slices.Contains(words, word) {
				if leftOut++; !slices.Contains(words, word+"+") {
					t.Fatalf("%s: %s is missing", sfenOf(p), word)
				}
			}
		}
		if len(slices.Compact(words)) != len(listed) {
			t.Fatalf("%s: a move is listed twice", sfenOf(p))
		}
	})
	if leftOut == 0 {
		t.Error("no move was left out")
	}
}

func TestAWinningMoveWinsAndFewAreOverlooked(t *testing.T) {
	found, existing := 0, 0
	eachSearchPosition(t, nnuefit.New(rules, kingPiece(t), 1), 100, func(line tactical.Position, p game.Position) {
		if p.(game.Tactical).InCheck() {
			return
		}
		wins := func(m game.Move) bool {
			if !p.Legal(m) || !p.(game.Tactical).Checks(m) && p.FormatMove(m) != "win" {
				return false
			}
			p.Play(m)
			defer p.Undo()
			outcome, over := p.Outcome()
			return over && outcome.Result == 0
		}
		if slices.ContainsFunc(p.AppendMoves(nil), wins) {
			existing++
		}
		if m := line.WinningMove(); m != 0 {
			if found++; !wins(line.Export(m)) {
				t.Fatalf("%s: %s does not win", sfenOf(p), p.FormatMove(line.Export(m)))
			}
		}
	})
	if existing < 200 || found < existing*3/4 {
		t.Errorf("found %d of %d mates", found, existing)
	}
}

func TestTheSameBoardWithLessInHandIsWorse(t *testing.T) {
	p := at(t, "sfen 8k/9/9/9/9/9/9/9/K8 b P 1")
	line := tactical.Positions(nnuefit.New(rules, kingPiece(t), 1))()
	line.Reset(p)
	// The first player gives up a pawn, and both kings walk back.
	for _, word := range []string{"P*1b", "1a1b", "9i9h", "1b2a", "9h9i", "2a1a"} {
		m, want := line.Import(move(t, p, word)), tactical.Open
		if word == "2a1a" {
			want = tactical.Worse
		}
		if got := line.Play(m, line.Checks(m)).Verdict; got != want {
			t.Errorf("after %s the verdict is %d, want %d", word, got, want)
		}
		p.Play(line.Export(m))
	}
}

func TestKingPieceFeaturesAreAlikeForBothSidesAndInAMirror(t *testing.T) {
	features := kingPiece(t)
	indices := func(sfen string, image func(int) int) (all []int) {
		for _, f := range features.AppendFeatures(nil, at(t, "sfen "+sfen)) {
			all = append(all, slices.Repeat([]int{image(int(f.Index))}, int(f.Value))...)
		}
		return slices.Sorted(slices.Values(all))
	}
	same := func(index int) int { return index }
	const position, turned, mirrored = "7kl/9/6+P2/9/9/9/2+b6/9/1K7 b R2Pg", "7k1/9/6+B2/9/9/9/2+p6/9/LK7 w Gr2p", "lk7/9/2+P6/9/9/9/6+b2/9/7K1 b R2Pg"
	// By docs/features.md: two pawns in hand, the opponent's gold, a rook, its lance on 1a, a gold on 3c, its horse on 7g, and the kings on 8i and 2a.
	want := append(slices.Repeat([]int{0}, 31), 1, 2, 74, 85, 333, 738+20, 1143+60, 1548+71, 1629+9)
	for name, got := range map[string][]int{
		"the position": indices(position, same), "turned": indices(turned, same), "mirrored": indices(mirrored, features.(eval.Mirrored).Mirror),
		"for the other side": indices("7kl/9/6+P2/9/9/9/2+b6/9/1K7 w R2Pg", features.(eval.TwoSided).Opposite),
	} {
		if !slices.Equal(got, want) {
			t.Errorf("%s: got %v, want %v", name, got, want)
		}
	}
}
