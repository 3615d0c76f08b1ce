package shogi_test

import (
	"slices"
	"strings"
	"testing"

	"github.com/evallab/evallab/game"
	"github.com/evallab/evallab/game/shogi"
	"github.com/evallab/evallab/internal/compute/stream"
	"github.com/evallab/evallab/selfplay"
)

var rules = shogi.Game{}

func at(t testing.TB, line string) game.Position {
	t.Helper()
	record, err := rules.ParseLine(line)
	if err != nil {
		t.Fatalf("%s: %v", line, err)
	}
	return record.End()
}

func move(t testing.TB, p game.Position, word string) game.Move {
	t.Helper()
	m, err := p.ParseMove(word)
	if err != nil {
		t.Fatal(err)
	}
	return m
}

func sfenOf(p game.Position) string { return rules.FormatLine(game.Record{Start: p}) }

func names(p game.Position, moves []game.Move) (words []string) {
	for _, m := range moves {
		words = append(words, p.FormatMove(m))
	}
	slices.Sort(words)
	return words
}

const (
	oneKing = "sfen 4k4/9/4P4/9/9/9/9/9/9 b G2r2b3g4s4n4l17p 1"
	// The pawn may not be dropped on 1b, since the gold that could take it is pinned.
	pinnedDefender = "sfen 5R1gk/9/7G1/9/9/9/9/9/K8 b P 1"
)

// randomPositions returns some from random games, with one king too, and with handicaps.
func randomPositions(t testing.TB, games int) (positions []game.Position) {
	t.Helper()
	starts := []string{"startpos moves 7g7f", oneKing, pinnedDefender, "sfen 3gkg3/9/ppppppppp/9/9/9/PPPPPPPPP/1B5R1/LNSGKGSNL w - 1"}
	for i := range games {
		record := selfplay.Extend(game.Record{Start: at(t, starts[i%len(starts)])}, 250, stream.New(1, "positions", i))
		positions = append(positions, record.Positions()...)
	}
	return positions
}

func TestPerft(t *testing.T) {
	for depth, want := range []uint64{1, 30, 900, 25470, 719731, 19861490} {
		if got := game.Perft(rules.Start(), depth); got != want {
			t.Errorf("depth %d: %d, want %d", depth, got, want)
		}
	}
}

func TestMovesAndChecksAgreeWithANaiveBoard(t *testing.T) {
	checks := 0
	for i, p := range randomPositions(t, 12) {
		tactical := p.(game.Tactical)
		if !tactical.InCheck() && i%7 != 0 {
			continue
		}
		sfen, moves := sfenOf(p), p.AppendMoves(nil)
		reference := newNaive(sfen)
		if got, want := names(p, moves), reference.moves(); !slices.Equal(got, want) || tactical.InCheck() != reference.turned().attacksKing() {
			t.Fatalf("%s: got %v, want %v", sfen, got, want)
		}
		if p.Hash() != at(t, sfen).Hash() {
			t.Fatalf("%s: the hash depends on the way there", sfen)
		}
		for _, m := range moves {
			foreseen := tactical.Checks(m)
			if p.Play(m); foreseen != tactical.InCheck() {
				t.Fatalf("%s: Checks is %v for %s", sfen, foreseen, p.FormatMove(m))
			} else if p.Undo(); foreseen {
				checks++
			}
		}
	}
	if checks < 500 {
		t.Errorf("only %d checks were tried", checks)
	}
}

func TestEveryValueIsLegalOnlyIfListed(t *testing.T) {
	for i, p := range randomPositions(t, 4) {
		if i%20 != 0 && !p.(game.Tactical).InCheck() {
			continue
		}
		var legal []game.Move
		for m := range game.Move(1<<15 + 200) {
			if p.Legal(m) {
				legal = append(legal, m)
			}
		}
		if listed := slices.Sorted(slices.Values(p.AppendMoves(nil))); !slices.Equal(legal, listed) {
			t.Fatalf("%s: %v are legal, and %v listed", sfenOf(p), names(p, legal), names(p, listed))
		}
	}
}

func TestGainsAreTheCapturesAndPromotions(t *testing.T) {
	for _, p := range randomPositions(t, 8) {
		tactical := p.(game.Tactical)
		if tactical.InCheck() {
			continue
		}
		got := names(p, tactical.AppendGains(nil))
		all := names(p, slices.DeleteFunc(p.AppendMoves(nil), func(m game.Move) bool { return tactical.Gain(m) == 0 }))
		missing := slices.ContainsFunc(all, func(m string) bool { return !slices.Contains(got, m) && !slices.Contains(got, m+"+") })
		if missing || slices.ContainsFunc(got, func(m string) bool { return !slices.Contains(all, m) }) {
			t.Fatalf("%s: got %v of %v", sfenOf(p), got, all)
		}
	}
}

func TestExchanges(t *testing.T) {
	// In pawns, taking a pawn wins 2, a silver 10, a gold 12 and a rook 20.
	for _, c := range []struct {
		board, move string
		pawns       int
	}{
		{"k8/9/9/4p4/9/9/9/4R4/K8 b -", "5h5d", 2},
		{"k8/9/4g4/4p4/9/9/9/4R4/K8 b -", "5h5d", 2 - 20},
		{"k8/9/4g4/4p4/4P4/9/9/4R4/K8 b -", "5e5d", 2}, // the rook behind keeps the gold from retaking
		{"k3r4/9/4g4/4s4/4P4/9/9/4R4/K8 b -", "5e5d", 10 - 2},
		{"k8/9/4g4/9/9/9/9/9/K8 b S", "S*5d", -10},
		{"9/9/4k4/9/9/9/9/4R4/K8 w -", "5c4c", 0},
		{"9/4k4/9/4P4/9/9/9/4L4/K8 b -", "5d5c+", 5}, // the king cannot take a defended piece
	} {
		p := at(t, c.board)
		if got := p.(game.Tactical).Exchange(move(t, p, c.move)); got != c.pawns*game.PawnPoints {
			t.Errorf("%s in %s: %d points, want %d pawns", c.move, c.board, got, c.pawns)
		}
	}
}

const (
	entered      = "sfen 1+R+B+BK+R3/+P+P+P+P+P+P3/9/9/9/9/9/9/k8 "
	enteredWhite = "sfen 8K/9/9/9/9/9/9/3+p+p+p+p+p+p/3+rk+b+b+r1 w "
	rookChecks   = " 2h1h 1a2a 1h2h 2a1a"
	kingsShuffle = " 5i5h 5a5b 5h5i 5b5a"
)

func TestIllegalMovesSayWhy(t *testing.T) {
	for line, why := range map[string]string{
		"sfen k8/9/9/9/9/9/4P4/9/K8 b P 1 moves P*5e":                   "two pawns on file 5",
		"sfen k8/9/9/9/9/9/9/9/K8 b N 1 moves N*5b":                     "never move again",
		"sfen k8/4P4/9/9/9/9/9/9/K8 b - 1 moves 5b5a":                   "never move again",
		"sfen k8/9/9/9/4P4/9/9/9/K8 b - 1 moves 5e5d+":                  "cannot promote",
		"sfen k8/9/9/4G4/9/9/9/9/K8 b - 1 moves 5d5c+":                  "cannot promote",
		"sfen k3r4/9/9/9/9/9/4B4/9/4K4 b - 1 moves 5g4f":                "in check",
		"sfen 7nk/9/7G1/9/9/9/9/9/K8 b P 1 moves P*1b":                  "may not give mate",
		pinnedDefender + " moves P*1b":                                  "may not give mate",
		"startpos moves P*5e":                                           "no such piece in hand",
		"startpos moves 3c3d":                                           "no piece there",
		"startpos moves 2h2c":                                           "cannot move there",
		"startpos moves 7g7f 3c3":                                       "move 2: \"3c3\" is not a move",
		"startpos moves resign 7g7f":                                    "is not a move",
		"startpos 7g7f":                                                 "must be followed by \"moves\"",
		"startpos moves" + strings.Repeat(kingsShuffle, 3) + " 7g7f":    "fourfold repetition",
		entered + "b P 1 moves win":                                     "not met", // 27 points
		enteredWhite + "- 1 moves win":                                  "not met",
		"sfen 1+R+B+BK+R3/+P+P+P+P+P4/9/9/9/9/9/9/k8 b 9P 1 moves win":  "not met", // nine pieces
		"sfen 1+R+B+BK+R3/+P+P+P+P+Pg+P2/9/9/9/9/9/9/k8 b 9P moves win": "",
		"sfen 1+R+B+BKg+R2/+P+P+P+P+P+P3/9/9/9/9/9/9/k8 b 9P moves win": "not met", // in check
		"sfen 9/9/9/9/9/9/9/9/K7K b - 1":                                "two kings",
		"sfen k8/9/9/9/9/9/9/9/K8 b 2Rr 1":                              "3 rooks",
		"sfen k8/9/9/9/9/9/9/9/K8 b 19P 1":                              "19 pawns",
		"sfen k8/9/9/9/9/9/9/9/K8 b K 1":                                "can be held",
		"sfen k8/9/9/9/9/9/9/9/RK7 b - 1":                               "not to move is in check",
		"sfen k8/9/9/9/9/9/9/9/K9 b - 1":                                "rank 9 has 10 squares",
		"sfen k8/9/9/9/9/9/9/9/+K8 b - 1":                               "no piece or number",
		"sfen k8/9/9/9/9/9/9/K8 b - 1":                                  "8 ranks",
		"sfen k8/9/9/9/9/9/9/9/K8 x - 1":                                "b or w",
		"sfen k8/9/9/9/9/9/9/9/K8 b - 9i9h":                             "no move number",
	} {
		if _, err := rules.ParseLine(line); why == "" && err != nil || why != "" && (err == nil || !strings.Contains(err.Error(), why)) {
			t.Errorf("%s: got %v, want %q", line, err, why)
		}
	}
}

func TestEndings(t *testing.T) {
	const going = -1
	for line, want := range map[string]float64{
		oneKing + " moves G*5b":                                                                      0,
		"sfen 7nk/9/7G1/9/9/9/9/9/K8 b L 1 moves L*1b":                                               0,
		"sfen 7nk/9/7GP/9/9/9/9/9/K8 b - 1 moves 1c1b":                                               0, // a pawn may mate by a step
		"sfen 7gk/9/7G1/9/9/9/9/9/K8 b P 1 moves P*1b":                                               going,
		"sfen 8k/9/7G1/9/9/9/9/9/K6L1 b - 1 moves 2c3b":                                              going,
		"sfen 8k/6G2/8G/9/9/9/9/9/K8 w - 1":                                                          0, // no move, though no check
		"startpos moves" + strings.Repeat(kingsShuffle, 3):                                           0.5,
		"startpos moves" + strings.Repeat(kingsShuffle, 2) + " 5i5h 5a5b 5h5i":                       going,
		"sfen 8k/9/9/9/9/9/9/7R1/K8 b - 1 moves" + strings.Repeat(rookChecks, 3):                     0, // the checker is to move
		"sfen 7k1/9/9/9/9/9/9/7R1/K8 w - 1 moves" + strings.Repeat(" 2a1a"+rookChecks[:15], 3):       1, // and here the king
		"sfen 8k/9/9/9/9/9/9/7R1/K8 b - 1 moves 2h3h 1a1b 3h2h 1b1a" + strings.Repeat(rookChecks, 2): 0.5,
		entered + "b 2P 1":             going,
		entered + "b 2P 1 moves win":   0,
		enteredWhite + "p 1 moves win": 0,
	} {
		if outcome, over := at(t, line).Outcome(); over != (want != going) || over && outcome.Result != want {
			t.Errorf("%s: got %v and %v, want %v", line, outcome, over, want)
		}
	}
}

func TestTheStoneDifferenceIsInImpassePoints(t *testing.T) {
	if outcome, _ := at(t, oneKing+" moves G*5b").Outcome(); outcome.StoneDiff != (4*5+3+4+4+4+17)-2 {
		t.Errorf("got %v", outcome)
	}
}

func TestARolloutClaimsAWin(t *testing.T) {
	if tally := at(t, entered+"b 2P 1").(game.Roller).Rollouts(1, 0, 20); tally.Wins != 20 {
		t.Errorf("got %+v", tally)
	}
}

func TestTheMoveLimitCountsFromTheSetUp(t *testing.T) {
	record := selfplay.Extend(game.Record{Start: at(t, "sfen 9/9/9/9/2k3K2/9/9/9/9 b - 700")}, 2000, stream.New(1, "limit", 0))
	end := record.End()
	if outcome, _ := end.Outcome(); len(record.Moves) != 512 || outcome.Result != 0.5 || end.Ply() != 699+512 {
		t.Errorf("%v after %d moves", outcome, len(record.Moves))
	}
	if fresh := rules.Afresh(end); len(fresh.AppendMoves(nil)) == 0 || sfenOf(fresh) != sfenOf(end) {
		t.Error("the game does not go on afresh")
	}
}

func TestACloneRemembersRepetitions(t *testing.T) {
	p := at(t, "startpos moves"+strings.Repeat(kingsShuffle, 2)+" 5i5h 5a5b 5h5i").Clone()
	if p.Play(move(t, p, "5b5a")); len(p.AppendMoves(nil)) > 0 {
		t.Error("the game goes on")
	}
}

func TestMirrorImagesAreAlike(t *testing.T) {
	hash := func(board string) uint64 { return at(t, board).(game.Symmetric).SymmetricHash() }
	if one := hash("k8/9/9/9/9/9/9/1R7/K8 b P"); one != hash("8k/9/9/9/9/9/9/7R1/8K b P") || one == hash("8k/9/9/9/9/9/9/7R1/8K b p") {
		t.Error("the hash does not go by mirror images")
	}
}

func TestLinesMayBeWrittenInSeveralWays(t *testing.T) {
	const start = "lnsgkgsnl/1r5b1/ppppppppp/9/9/9/PPPPPPPPP/1B5R1/LNSGKGSNL b -"
	for _, line := range []string{"position startpos moves 7g7f", "sfen " + start + " 1 moves 7g7f", start + " moves\t7g7f  resign"} {
		if record, err := rules.ParseLine(line); err != nil || rules.FormatLine(record) != "startpos moves 7g7f" {
			t.Errorf("%s: %v", line, err)
		}
	}
}
