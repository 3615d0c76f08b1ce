package othello_test

import (
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/evallab/evallab/game"
)

// withPass has Black pass before its last move.
const withPass = "d3c3b3b2f5a3a1c1e3"

func TestTranscriptsAsPeopleWriteThem(t *testing.T) {
	want := mustParse(t, withPass).Moves
	if len(want) != 10 || want[8] != game.Pass {
		t.Fatalf("the moves are %v", want)
	}
	for _, line := range []string{
		"D3C3B3B2F5A3A1C1E3", "D3c3B3b2F5a3A1c1PAe3", "d3 c3\tb3 b2 f5 a3 a1 c1 pass e3", "d3, c3, b3, b2, f5, a3, a1, c1, --, e3",
		"1. d3 c3 2. b3 b2 3. f5 a3 4. a1 c1 5. ... e3", "1.d3-c3 2.b3-b2 3.f5-a3 4.a1-c1 5.ps e3", "1 d3 2 c3 3 b3 4 b2 5 f5 6 a3 7 a1 8 c1 9 e3",
		"startpos moves " + withPass, naiveStart().String() + " " + withPass,
	} {
		if record := mustParse(t, line); !slices.Equal(record.Moves, want) || reversi.FormatLine(record) != withPass {
			t.Errorf("%s is read as %s", line, reversi.FormatLine(record))
		}
	}
}

func TestBoardsKeepTheirMoverAndMoves(t *testing.T) {
	moves := mustParse(t, withPass).Moves
	board := naiveAfter(moves[:3]).String()
	for _, line := range []string{
		board + " b2f5", strings.ToLower(board) + " moves B2 F5; B1:+4;", strings.NewReplacer("X", "*", "-", ".").Replace(board) + " b2f5",
		strings.NewReplacer("X", "B", "O", "W").Replace(board) + "\tb2f5",
	} {
		record := mustParse(t, line)
		if got := reversi.FormatLine(record); got != board+" b2f5" || record.End().Ply() != 5 || record.End().Hash() != mustParse(t, withPass[:10]).End().Hash() {
			t.Errorf("%s is read as %s", line, got)
		}
	}
}

func TestBadLinesSayWhy(t *testing.T) {
	board := naiveStart().String()
	for line, want := range map[string]string{
		"":                            "the line is empty",
		"f5f5":                        "move 2: f5 is taken",
		"f5a1":                        "move 2: a1 flips no disc for White",
		"f5 pass":                     "move 2: White has a move, and cannot pass",
		"f5 i9":                       `move 2: "i9" is not a move`,
		"f55d6":                       `move 2: "5d6" is not a move`,
		"f5d":                         `move 2: "d" is not a move`,
		"f5; d6":                      `move 2: ";" is not a move`,
		"56 64 33":                    `move 1: "56" is not a move`,
		"d3c3b3d2e1d6d7e3f4a1":        "move 10: a1 comes after the end of the game",
		board[1:]:                     "the board has 63 squares",
		board[:64]:                    "must be followed by the side to move",
		board[:64] + " Z":             `X or O, not "z"`,
		board[:20] + "?" + board[21:]: `square 21 of the board is '?'`,
	} {
		if _, err := reversi.ParseLine(line); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %v, want %s", line, err, want)
		}
	}
}

func TestAnyBoardIsPlayedAsTheNaiveBoardPlaysIt(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		n := naive{own: 'O', other: 'X'}
		for i, mark := range rapid.SliceOfN(rapid.SampledFrom([]byte("XXXO-")), 64, 64).Draw(t, "marks") {
			n.cells[i/8][i%8] = mark
		}
		record, err := reversi.ParseLine(n.String())
		if err != nil || reversi.FormatLine(record) != n.String() || !slices.Equal(record.Start.AppendMoves(nil), n.moves()) {
			t.Fatalf("%s is misread: %v", n, err)
		}
		for _, m := range n.moves() {
			record.Moves = []game.Move{m}
			if got := reversi.FormatLine(game.Record{Start: record.End()}); got != n.after(m).String() {
				t.Fatalf("move %d gives %s", m, got)
			}
		}
	})
}
