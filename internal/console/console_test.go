package console

import (
	"context"
	"io"
	"regexp"
	"strings"
	"testing"

	"github.com/evallab/evallab/game"
	"github.com/evallab/evallab/game/blokus"
	"github.com/evallab/evallab/game/othello"
	"github.com/evallab/evallab/internal/input/text"
	"github.com/evallab/evallab/internal/search/analysis"
	"github.com/evallab/evallab/internal/testutil/tictactoe"
)

// newMatch has a model that always takes the first legal move.
func newMatch(t *testing.T, g game.Game, line string) *Match {
	t.Helper()
	record, err := g.ParseLine(line)
	if err != nil {
		t.Fatal(err)
	}
	return &Match{
		Game: g, Record: record, Person: record.End().Mover(), Unit: "stones",
		Search: func(_ context.Context, p game.Position) (analysis.Line, error) {
			return analysis.Line{Moves: p.AppendMoves(nil)[:1], WinRate: 0.25, Lead: -3, Effort: analysis.Effort{Depth: 1}}, nil
		},
	}
}

func play(t *testing.T, m *Match, typed string) string {
	t.Helper()
	var out strings.Builder
	if err := m.Play(t.Context(), strings.NewReader(typed), &out); err != nil {
		t.Fatal(err)
	}
	return out.String()
}

func TestMatches(t *testing.T) {
	twoMovesLeft := "XO------" + strings.Repeat("-", 48) + "OX------" + " X"
	for _, c := range []struct {
		game              game.Game
		line, typed, want string
	}{
		{othello.Game{}, "startpos", "Ｆ５\r\nquit\nd3", `(?s)3 - - - \* - - - -.*Your moves: d3 c4 f5 e6\n> The model plays f4\.\nMain line at depth 1 \(its win rate 25.0%, -3.0 stones\): f4\n.*\nf5f4\n$`},
		{othello.Game{}, "startpos", "a1\nhint\n", `(?s)a1 flips no disc.*would play d3, .*\nstartpos\n$`},
		{othello.Game{}, "f5d6", "c3\nundo\nundo", `(?s)no move to take back.*\nf5d6\n$`},
		{othello.Game{}, twoMovesLeft, "c1\nhint\nundo", `(?s)plays c8.*over: a draw.*over: a draw.*Your moves: c1\n> \n\S+ X\n$`},
		{blokus.Game{}, "e10 j5", "moves f1\nmoves F11 j11", `> There is no such move.\n> f11,g11,h11,i11,j11\n`},
		{tictactoe.Game{}, "startpos", "4\n3\n5\n8", `(?s)The first player wins, with a stone difference of \+5.*not an empty cell.*\nstartpos 4 0 3 1 5\n$`},
	} {
		if got := play(t, newMatch(t, c.game, c.line), c.typed); !regexp.MustCompile(c.want).MatchString(got) || strings.Contains(got, "\x1b") {
			t.Errorf("%q gives\n%s", c.typed, got)
		}
	}
}

func TestAForcedPassIsPlayedAndTakenBackWithItsMove(t *testing.T) {
	start := "XO------" + strings.Repeat("-", 24) + "OX------" + strings.Repeat("-", 16) + "OX------" + " X"
	got := play(t, newMatch(t, othello.Game{}, start), "c1\nundo")
	if !strings.Contains(got, "You have no move, and pass.") || !strings.HasSuffix(got, "\n"+start+"\n") {
		t.Errorf("got\n%s", got)
	}
}

func TestAnInterruptedMatchPrintsItsLine(t *testing.T) {
	ctx, interrupt := context.WithCancel(t.Context())
	interrupt()
	silent, keyboard := io.Pipe()
	defer func() { _ = keyboard.Close() }()
	var out strings.Builder
	if err := newMatch(t, othello.Game{}, "f5d6").Play(ctx, silent, &out); err != nil || !strings.HasSuffix(out.String(), "\nf5d6\n") {
		t.Errorf("got %v and\n%s", err, &out)
	}
}

func TestColourOnlyPaintsAndHeedsTheEnvironment(t *testing.T) {
	record, _ := othello.Game{}.ParseLine("f5")
	painted := drawBoard(othello.Game{}, record, true, true)
	if regexp.MustCompile("\x1b[^m]*m").ReplaceAllString(painted, "") != drawBoard(othello.Game{}, record, false, true) || strings.Count(painted, "\x1b[7;") != 2 {
		t.Errorf("got %q", painted)
	}
	for setting, want := range map[string]bool{"TERM=xterm": true, "NO_COLOR=": true, "NO_COLOR=1": false, "TERM=dumb": false} {
		name, value, _ := strings.Cut(setting, "=")
		if got := allowsColour(func(asked string) string { return map[string]string{name: value}[asked] }, "linux"); got != want {
			t.Errorf("with %s: %v", setting, got)
		}
	}
}

func FuzzTyping(f *testing.F) {
	f.Add("f5\nmoves (\xff 1\nhint\nboard\nundo\nline\nhelp\npass")
	f.Fuzz(func(t *testing.T, typed string) {
		if strings.Contains(strings.ToLower(text.Narrow(typed)), "save") {
			t.Skip("it would write a file")
		}
		m := newMatch(t, othello.Game{}, "startpos")
		var out strings.Builder
		_ = m.Play(t.Context(), strings.NewReader(typed), &out) // a line may be too long
		if lines := strings.Fields(out.String()); lines[len(lines)-1] != m.Game.FormatLine(m.Record) {
			t.Errorf("it ends in %q", lines[len(lines)-1])
		}
	})
}
